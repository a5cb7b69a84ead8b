/** The calls that have one answer. The Rust side's types are given here, since its glue has none. */

import { causeOf, reportOf } from "../failures";
import type { Services } from "../messages";
import type { Analysis, Bytes, Hover, Opened, Result, Source } from "../types";
import { loadCompiler, loadMedia } from "./wasm";

type Examined = ({ kind: "program" } & Opened) | { kind: "archive" } | { kind: "encoded-text" };

export const services: Services = {
  async analyse(source) {
    const result = (await loadCompiler()).analyse(source) as Result<Analysis>;
    return result.ok ? result.value : { diagnostics: result.report.diagnostics, tokens: source.files.map(() => []) };
  },

  async hover(source, file, offset) {
    const result = (await loadCompiler()).hover(source, file, offset) as Result<Hover | undefined>;
    return result.ok ? result.value : undefined;
  },

  async disassemble(program, options) {
    return (await loadCompiler()).disassemble(program, options?.optimize ?? true) as Result<string>;
  },

  async compile(source, options) {
    return (await loadCompiler()).compile(source, true, options?.strip ?? false) as Result<Bytes>;
  },

  async pack(source) {
    const checked = (await loadCompiler()).check(source) as Result<unknown>;
    return checked.ok ? ((await loadMedia()).pack(source) as Result<Bytes>) : checked;
  },

  async open(file, language) {
    const opened = (await loadCompiler()).open(file, language) as Result<Examined>;
    if (!opened.ok) return opened;
    switch (opened.value.kind) {
      case "program":
        return { ok: true, value: { source: opened.value.source, compiled: opened.value.compiled } };
      case "archive": {
        const unpacked = (await loadMedia()).unpack(file) as Result<Source>;
        return unpacked.ok ? { ok: true, value: { source: unpacked.value } } : unpacked;
      }
      case "encoded-text": {
        const bytes = new TextEncoder().encode((await loadMedia()).transcode(file.bytes));
        return services.open({ name: file.name, bytes }, language);
      }
    }
  },

  async readPicture({ name, bytes }) {
    const result = (await loadMedia()).readPicture(bytes) as Result<Bytes>;
    if (result.ok) return result;
    return { ok: false, report: reportOf("error", `cannot read the image ${name}: ${causeOf(result.report)}`) };
  },
};

/**
 * `npm run conform [-- FOLDER...]` runs conformance cases in Chromium: from source, unoptimised, and from bytecode.
 * The default folder is `tests/cases`.
 */

import { existsSync, readFileSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";

import { parse } from "smol-toml";

import type { BinaryFile, Bytes, Language, Outcome, Program, Source } from "../src/engine";
import { repositoryPath } from "../tests/support/repository";
import { serveHarness } from "./browser";
import { MAIN_FILES, parseCommandLine, readBytes } from "./command-line";
import { EXCLUDED } from "./excluded";
import type { Transcript } from "./harness";
import { valueOf } from "./testing";

/** `tests/suite/conformance.rs` describes the keys. */
type Case = Partial<Record<`${TextKey}${"" | "_hex"}`, string>> & {
  name: string;
  files?: Record<string, string>;
  args?: string[];
  compile_args?: string[];
  endless?: boolean;
  exit?: number;
  stderr_has?: string[];
  sounds?: [number, number][];
};
type TextKey = "source" | "head" | "quiver" | "stdin" | "stdout";

const MODES = ["source", "unoptimised", "bytecode"] as const;
const MAX_MILLISECONDS = 60_000;
/** What the command calls a wrong option, status 2, the page refuses. */
const STATUSES: Outcome["status"][] = ["finished", "error", "refused", "refused", "limit"];
/** A page's messages name no options, so a case that looks for one looks for its subject instead. */
const WORDS_FOR_OPTIONS: Record<string, string> = {
  cells: "more cells",
  "max-memory": "memory limit",
  "max-steps": "step limit",
  seed: "the seed",
};

const site = await serveHarness();
const harness = await site.visit();

function bytesOf(test: Case, key: TextKey): Bytes {
  const hex = test[`${key}_hex`];
  return new Uint8Array(
    hex === undefined ? Buffer.from(test[key] ?? "") : Buffer.from(hex.replaceAll(/\s/g, ""), "hex"),
  );
}

async function sourceOf(language: Language, test: Case): Promise<Source> {
  const keys: TextKey[] = language === "upl" ? ["head", "quiver"] : ["source"];
  const files = [];
  for (const [index, key] of keys.entries()) {
    const file = { name: MAIN_FILES[language][index] ?? "", bytes: bytesOf(test, key) };
    // Any text is opened alike, whatever its language.
    const opened = await harness.page.evaluate((it) => engine.open(it, "asic"), file);
    files.push({ name: file.name, text: valueOf(opened).source?.files[0]?.text ?? "" });
  }
  files.push(...Object.entries(test.files ?? {}).map(([name, text]) => ({ name, text })));
  return { language, files, dialect: parseCommandLine(test.compile_args ?? []).dialect };
}

/** Those of `--image`, and then those whose paths are in the input. */
function picturesOf(test: Case, images: readonly string[], folder: string): BinaryFile[] {
  const paths = [...images, ...(test.stdin ?? "").split("\n").map((line) => line.trim())].filter(Boolean);
  const read = (name: string) =>
    existsSync(join(folder, name)) ? readBytes(join(folder, name)) : new TextEncoder().encode(test.files?.[name]);
  return paths.map((name) => ({ name, bytes: read(name) }));
}

async function observe(source: Source, test: Case, mode: (typeof MODES)[number], folder: string): Promise<Transcript> {
  let program: Program = source;
  if (mode === "bytecode") {
    const compiled = await harness.page.evaluate((it) => engine.compile(it), source);
    if (compiled.ok) program = { language: source.language, bytecode: compiled.value };
  }
  const { options, images, timeoutMilliseconds } = parseCommandLine(test.args ?? []);
  const transcript = await harness.run(
    program,
    {
      ...options,
      input: bytesOf(test, "stdin"),
      inputEnds: true,
      pictures: source.language === "auphics" ? picturesOf(test, images, folder) : [],
      optimize: mode !== "unoptimised",
      audio: "captions",
    },
    {
      stopAfterMilliseconds: timeoutMilliseconds ?? MAX_MILLISECONDS,
      stopAfterBytes: test.endless ? bytesOf(test, "stdout").length : undefined,
    },
  );
  // The command prints a `.auphc`'s warnings when it compiles.
  if (program !== source) {
    const { diagnostics } = await harness.page.evaluate((it) => engine.analyse(it), source);
    transcript.notices.push(...diagnostics.map((it) => ({ diagnostics: [it], text: JSON.stringify(it) })));
  }
  return transcript;
}

/** How the run differs from the case, if it does. */
function faultOf(test: Case, { outcome, output, captions, notices }: Transcript): string | undefined {
  const messages = [
    ...[...notices, outcome.report].map((report) => report?.text ?? ""),
    ...captions.slice(0, 100).map(({ seconds, number, name }) => `♪ ${seconds.toFixed(3)} ${String(number)} ${name}`),
  ].join("\n");
  // Stop stands in for `--timeout`, and for a pipe that closes.
  const mayBeStopped = test.endless === true || (test.exit === 4 && test.args?.includes("--timeout") === true);
  const isStopped = outcome.status === "stopped" && mayBeStopped;
  if (!isStopped && outcome.status !== STATUSES[test.exit ?? 0]) return `it ended as ${outcome.status}: ${messages}`;
  if (!Buffer.from(output).equals(bytesOf(test, "stdout"))) {
    return `it printed ${JSON.stringify(Buffer.from(output.subarray(0, 120)).toString())}`;
  }
  const wanted = (isStopped ? [] : (test.stderr_has ?? [])).map((it) => WORDS_FOR_OPTIONS[it.replace(/^--/, "")] ?? it);
  const missing = wanted.find((words) => !messages.toLowerCase().includes(words.toLowerCase()));
  if (missing !== undefined) return `its messages lack "${missing}": ${messages}`;
  const heard = captions
    .slice(0, test.exit === 4 ? test.sounds?.length : undefined)
    .map(({ seconds, number }) => [Math.round(seconds * 1000), number]);
  const sounds = JSON.stringify(heard);
  return test.sounds && sounds !== JSON.stringify(test.sounds) ? `it played ${sounds.slice(0, 120)}` : undefined;
}

const totals = { passed: 0, failed: 0, excluded: 0 };
const folders = process.argv.length > 2 ? process.argv.slice(2) : [repositoryPath("tests/cases")];
/** Folders may share cases. */
const seen = new Set<string>();
for (const folder of folders) {
  for (const file of readdirSync(folder).filter((name) => name.endsWith(".toml"))) {
    const table = parse(readFileSync(join(folder, file), "utf8"), { integersAsBigInt: false });
    const language = table.language as Language;
    for (const test of table.case as Case[]) {
      const key = language + JSON.stringify(test);
      if (seen.has(key)) continue;
      seen.add(key);
      if (`${language}: ${test.name}` in EXCLUDED) {
        totals.excluded++;
        continue;
      }
      const faults = [];
      try {
        const source = await sourceOf(language, test);
        for (const mode of MODES) {
          const fault = faultOf(test, await observe(source, test, mode, folder));
          if (fault !== undefined) faults.push(`[${mode}] ${fault}`);
        }
      } catch (error) {
        faults.push(String(error));
      }
      for (const fault of faults) console.log(`FAIL ${basename(file, ".toml")}/${test.name} ${fault}`);
      totals[faults.length > 0 ? "failed" : "passed"]++;
    }
  }
}
await site.close();
console.log(`conformance: ${totals.passed} cases passed, ${totals.failed} failed, ${totals.excluded} excluded`);
process.exitCode = totals.failed > 0 || totals.passed === 0 ? 1 : 0;

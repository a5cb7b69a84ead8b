/** Translates what the command is given, files and options, into what the engine is given. */

import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";

import type { BinaryFile, Bytes, Dialect, Language, RunOptions, Source, SourceFile } from "../src/engine";

export const MAIN_FILES: Record<Language, readonly string[]> = {
  auphics: ["main.auph"],
  asic: ["main.asic"],
  upl: ["Head", "Quiver"],
  brainfuck: ["main.b"],
};

export interface Invocation {
  readonly dialect: Dialect;
  readonly options: RunOptions;
  readonly images: readonly string[];
  readonly timeoutMilliseconds?: number;
}

const OPTIONS = Object.fromEntries(
  ["cell-bits", "cells", "digits", "eof", "image", "max-memory", "max-steps", "notation", "seed", "timeout"].map(
    (name) => [name, { type: "string", multiple: true } as const],
  ),
);

/** It throws for an option that a page does not have. */
export function parseCommandLine(args: readonly string[]): Invocation {
  const { values } = parseArgs({ args: [...args], options: OPTIONS });
  const word = (name: string) => values[name]?.[0];
  const number = (name: string, parse: (word: string) => number = Number) => values[name]?.map((it) => parse(it))[0];
  return {
    dialect: { cellBits: number("cell-bits"), endOfInput: word("eof"), cells: number("cells") } as Dialect,
    options: {
      notation: word("notation") as RunOptions["notation"],
      digits: number("digits"),
      seed: word("seed"),
      limits: { memoryBytes: number("max-memory", parseSize), steps: number("max-steps") },
    },
    images: values.image ?? [],
    timeoutMilliseconds: number("timeout", (seconds) => 1000 * Number(seconds)),
  };
}

function parseSize(size: string): number {
  return parseInt(size) * 1024 ** ("KMG".indexOf(size.slice(-1)) + 1);
}

export function readBytes(path: string): Bytes {
  return new Uint8Array(readFileSync(path));
}

/** A program of `programs` or `benches/workloads`. */
export interface Folder extends Omit<Invocation, "dialect" | "images"> {
  readonly source: Source;
  /** What the command is given, in that folder. */
  readonly program: string;
  readonly args: readonly string[];
}

export function readFolder(folder: string): Folder {
  const has = (name: string) => existsSync(join(folder, name));
  const binary = (name: string): BinaryFile => ({ name, bytes: readBytes(join(folder, name)) });
  const text = (name: string): SourceFile => ({ name, text: readFileSync(join(folder, name), "utf8") });
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort();

  const found = Object.entries(MAIN_FILES).find(([, mains]) => mains.every(has));
  if (!found) throw new Error(`${folder} has no program`);
  const [language, mains] = found as [Language, string[]];
  const args = has("args") ? text("args").text.trim().split(/\s+/) : [];
  const { dialect, options, images } = parseCommandLine(args);
  const files = [...mains, ...names.filter((name) => name.startsWith("auphlib/"))].map(text);
  const assets = names.filter((name) => /^(Arrows|Dashs|Sounds)\//.test(name)).map(binary);
  const input = has("input") ? binary("input").bytes : new Uint8Array();
  // An Auphics program's input is the paths of its pictures.
  const paths = language === "auphics" ? [...images, ...new TextDecoder().decode(input).split("\n")] : [];
  return {
    source: { language, files, assets, dialect },
    options: {
      ...options,
      input,
      inputEnds: true,
      audio: "captions",
      pictures: paths.filter((it) => names.includes(it)).map(binary),
    },
    program: language === "upl" ? "." : (mains[0] ?? ""),
    args,
  };
}

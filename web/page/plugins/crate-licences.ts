/** Ships the licences of the Rust crates that are in the WebAssembly modules. */

import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

import type { Plugin } from "vite";

const TARGET = "wasm32-unknown-unknown";

interface Crate {
  name: string;
  version: string;
  license: string | null;
  manifest_path: string;
  /** Null for the project's own. */
  source: string | null;
}

function cargo(...words: string[]): string {
  return execFileSync("cargo", [...words, "--locked"], { encoding: "utf8", maxBuffer: Infinity });
}

function linkedCrates(): Crate[] {
  const tree = cargo("tree", "-p", "auph-web", "--target", TARGET, "-e", "normal,no-proc-macro", "--prefix", "none");
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const metadata = JSON.parse(cargo("metadata", "--format-version", "1", "--filter-platform", TARGET)) as {
    packages: Crate[];
  };
  return metadata.packages.filter(({ name, version, source }) => source && linked.has(`${name} v${version}`));
}

function notice({ name, version, license, manifest_path }: Crate): string {
  const folder = dirname(manifest_path);
  const files = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isFile() && /^(licen[cs]e|copying|notice)/i.test(entry.name),
  );
  const texts = files.map((file) => readFileSync(join(folder, file.name), "utf8"));
  return [`## ${name} ${version} (${license ?? "see below"})`, ...texts].join("\n\n");
}

export function crateLicences(): Plugin {
  return {
    name: "crate-licences",
    generateBundle() {
      this.emitFile({ type: "asset", fileName: "licenses-rust.txt", source: linkedCrates().map(notice).join("\n\n") });
    },
  };
}

// Bundles the extension into one file, and gathers the licences of all that it holds.

import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { buildSync } from "esbuild";

const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
  minify: true,
  metafile: true,
});

const packageFolder = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const packages = new Set(Object.keys(metafile.inputs).flatMap((input) => packageFolder.exec(input)?.[0] ?? []));

function licencesIn(folder: string): string {
  const names = readdirSync(folder).filter((name) => /^licen[cs]e/i.test(name));
  if (names.length === 0) {
    throw new Error(`${folder} has no licence file`);
  }
  return names.map((name) => readFileSync(join(folder, name), "utf8")).join("\n");
}

writeFileSync("dist/LICENSE.txt", licencesIn("../.."));
const notices = [...packages]
  .sort()
  .map((folder) => `${folder.replace(/.*node_modules\//, "")}\n\n${licencesIn(folder)}`);
writeFileSync("dist/ThirdPartyNotices.txt", notices.join("\n\n"));

/**
 * `npm run bench [-- --runs N] [FOLDER...]` times workloads in Chromium and on the command's interpreter. The default
 * folders are those of `benches/workloads`, and $AUPH must be a release build.
 *
 * Both times include compiling, and each is the best of N. Every run in Chromium is on a first visit, so it also
 * includes the browser's own warm-up.
 */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";

import { auphPath, repositoryPath } from "../tests/support/repository";
import { serveHarness } from "./browser";
import { readFolder } from "./command-line";

const { values, positionals } = parseArgs({
  options: { runs: { type: "string", default: "3" } },
  allowPositionals: true,
});
/** As the command has them, as far as a page can. */
const LIMITS = { memoryBytes: 2 ** 30, outputBytes: 2 ** 30 };
const workloads = repositoryPath("benches/workloads");
const ownFolders = () =>
  readdirSync(workloads, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(workloads, name));

const site = await serveHarness();
const ratios = new Map<string, number>();
console.log(`${"workload".padEnd(24)}  native s  Chromium s  ratio`);
for (const folder of positionals.length > 0 ? positionals : ownFolders()) {
  const { source, options, program, args } = readFolder(folder);
  const command = ["run", program, "--engine", "interpreter", ...args];
  let [native, web] = [Infinity, Infinity];
  for (let run = 0; run < Number(values.runs); run++) {
    const start = performance.now();
    const expected = execFileSync(auphPath(), command, { cwd: folder, input: options.input, maxBuffer: Infinity });
    native = Math.min(native, performance.now() - start);

    const harness = await site.visit();
    const { outcome, output, milliseconds } = await harness.run(source, { ...options, limits: LIMITS });
    await harness.page.close();
    assert.equal(outcome.status, "finished", `${folder}: ${outcome.report?.text ?? ""}`);
    assert.ok(expected.equals(output), `${folder} printed something else`);
    web = Math.min(web, milliseconds);
  }
  ratios.set(basename(folder), web / native);
  const columns = [
    (native / 1000).toFixed(3).padStart(8),
    (web / 1000).toFixed(3).padStart(10),
    (web / native).toFixed(2).padStart(5),
  ];
  console.log([basename(folder).padEnd(24), ...columns].join("  "));
}
await site.close();

const mean = Math.exp([...ratios.values()].reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.size);
const [name, worst] = [...ratios].reduce((first, second) => (second[1] > first[1] ? second : first));
console.log(`geometric mean ${mean.toFixed(2)}; worst ${worst.toFixed(2)}, ${name}`);

/** WebAssembly has 32-bit sizes, and must still read and write exactly what the command does. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";

import { auph, auphPath, repositoryPath } from "../tests/support/repository";
import { readBytes, readFolder } from "./command-line";
import { openSite, source, text, valueOf } from "./testing";

const { page, run } = await (await openSite()).visit();
const scratch = mkdtempSync(join(tmpdir(), "auph-"));
const written = join(scratch, "written");
after(() => rmSync(scratch, { recursive: true }));

function pathsIn(folder: string): string[] {
  return readdirSync(folder).map((name) => join(folder, name));
}

const examples = pathsIn(repositoryPath("programs")).flatMap(pathsIn);
const workloads = pathsIn(repositoryPath("benches/workloads")).filter((path) => !path.endsWith(".toml"));

void test("every example and workload compiles to the command's bytes", async () => {
  for (const folder of [...examples, ...workloads]) {
    const { source, program, args } = readFolder(folder);
    const dialect = source.language === "brainfuck" ? args : [];
    auph("compile", join(folder, program), "-o", written, ...dialect);
    assert.deepEqual(valueOf(await page.evaluate((it) => engine.compile(it), source)), readBytes(written), folder);
  }
});

void test("every example prints what it should, with the command's counts", async () => {
  for (const folder of examples) {
    const { source, options, program, args } = readFolder(folder);
    const { output, outcome } = await run(source, { ...options, profile: true });
    assert.deepEqual(output, readBytes(join(folder, "expected")), folder);

    const command = ["profile", program, "--audio", "none", "--format", "json", "-o", written, ...args];
    execFileSync(auphPath(), command, { cwd: folder, input: options.input });
    const { sites } = JSON.parse(readFileSync(written, "utf8")) as { sites: NonNullable<typeof outcome.counts> };
    const expected = new Map<string, number>();
    for (const { file, line, count } of sites) {
      expected.set(`${file}:${line}`, Math.max(count, expected.get(`${file}:${line}`) ?? 0));
    }
    assert.deepEqual(new Map(outcome.counts?.map((it) => [`${it.file}:${it.line}`, it.count])), expected, folder);
  }
});

void test("released .auphc files run", async () => {
  const marks = { name: "marks.png", bytes: readBytes(repositoryPath("tests/cases/images/marks.png")) };
  for (const path of pathsIn(repositoryPath("tests/samples/v1")).filter((it) => it.endsWith(".auphc"))) {
    const file = { name: "sample", bytes: readBytes(path) };
    const { compiled, source } = valueOf(await page.evaluate((it) => engine.open(it), file));
    assert.ok(compiled);
    assert.equal(source === undefined, path.endsWith("stripped.auphc"));
    const [input, expected] = [path.replace(/auphc$/, "input"), path.replace(/auphc$/, "expected")];
    const options = { input: existsSync(input) ? readBytes(input) : "", inputEnds: true, pictures: [marks] };
    const { output } = await run(compiled, { ...options, audio: "captions", seed: "1" });
    assert.equal(text(output), readFileSync(expected, "utf8"), path);
  }
});

void test("an archive from any tool opens, and compiles to the command's bytes", async () => {
  for (const path of pathsIn(repositoryPath("tests/archives"))) {
    const { source } = valueOf(await page.evaluate((it) => engine.open(it), { name: "a.zip", bytes: readBytes(path) }));
    assert.ok(source);
    auph("compile", path, "-o", written);
    assert.deepEqual(valueOf(await page.evaluate((it) => engine.compile(it), source)), readBytes(written), path);
  }
});

void test("every UPL example packs to the command's bytes", async () => {
  for (const folder of pathsIn(repositoryPath("programs/upl"))) {
    auph("pack", folder, "-o", written);
    const packed = await page.evaluate((it) => engine.pack(it), readFolder(folder).source);
    assert.deepEqual(valueOf(packed), readBytes(written), folder);
  }
});

void test("a picture in any format has the command's greys", async () => {
  const path = (pixel: number) => pixel.toString(2).padStart(12, "0").replaceAll("1", "2").replaceAll("0", "1");
  const prints = Array.from({ length: 240 }, (_, index) => `^PRINT picture[<${path(17 * index)}<];`);
  const program = `picture = $$; ${prints.join("\n")}`;
  writeFileSync(join(scratch, "greys.auph"), program);
  for (const name of pathsIn(repositoryPath("tests/pictures"))) {
    const { output } = await run(source("auphics", program), { pictures: [{ name, bytes: readBytes(name) }] });
    assert.equal(text(output), auph("run", join(scratch, "greys.auph"), "--image", name), name);
  }
});

void test("a source file opens in any encoding, and keeps its #! line", async () => {
  const wanted = "#!auph\nprint 1 ÷ 2\n";
  const crlf = wanted.replaceAll("\n", "\r\n");
  for (const encoded of [
    Buffer.from(`\ufeff${crlf}`),
    Buffer.from(`\ufeff${crlf}`, "utf16le"),
    Buffer.from(crlf, "latin1"),
  ]) {
    const opened = await page.evaluate((it) => engine.open(it), { name: "A.ASIC", bytes: new Uint8Array(encoded) });
    assert.deepEqual(valueOf(opened).source, { language: "asic", files: [{ name: "A.ASIC", text: wanted }] });
  }
});

import { readFileSync } from "node:fs";

import { expect, test } from "./support/fixtures";
import { auph, repositoryPath, repositoryText } from "./support/repository";

/** What a subcommand writes for a program of `programs`. */
function written(subcommand: string, program: string, name: string, ...options: string[]): string {
  const path = test.info().outputPath(name);
  auph(subcommand, repositoryPath(`programs/${program}`), "-o", path, ...options);
  return path;
}

const EXAMPLES = [
  { id: "auphics/shapes", main: "/main.auph", options: [] },
  { id: "asic/primes", main: "/main.asic", options: [] },
  { id: "upl/liftoff", main: "", options: [] },
  { id: "brainfuck/count", main: "/main.b", options: ["--cell-bits", "32", "--eof", "zero"] },
];

for (const { id, main, options } of EXAMPLES) {
  const name = `${id.replace(/.*\//, "")}.auphc`;
  test(`${name} is saved with the command's bytes`, async ({ playground }) => {
    await playground.visit(id);
    expect(await playground.save(name)).toEqual(readFileSync(written("compile", id + main, name, ...options)));
  });
}

test("a .upl is saved with the command's bytes, also after it has been opened", async ({ playground }) => {
  const archive = written("pack", "upl/liftoff", "rockets.upl");
  await playground.visit("upl/liftoff");
  expect(await playground.save("liftoff.upl")).toEqual(readFileSync(archive));
  await playground.drop(archive);
  await expect(playground.title).toHaveText("rockets");
  expect(await playground.save("rockets.upl")).toEqual(readFileSync(archive));
});

test("a .auphc from the command runs as it is, until its source is edited", async ({ playground }) => {
  const file = written("compile", "asic/hensel/main.asic", "lift.auphc", "-O0");
  await playground.visit("upl");
  await playground.choose("Open", file);
  await expect(playground.source).toContainText("Hensel's lift");
  await playground.run();
  await playground.expectPrinted(repositoryText("programs/asic/hensel/expected"));
  expect(await playground.save("lift.auphc")).toEqual(readFileSync(file));

  await playground.write("print 3");
  await playground.run();
  await playground.expectPrinted("3\n");
});

test("a Brainfuck .auphc brings its dialect, and a source file has the usual one", async ({ playground, page }) => {
  await playground.visit("asic");
  await playground.drop(
    written("compile", "brainfuck/count/main.b", "wide.auphc", "--cell-bits", "16", "--cells", "99"),
  );
  await expect(page.getByLabel("Cell bits")).toHaveValue("16");
  await expect(page.getByLabel("Cells")).toHaveValue("99");
  await playground.drop(repositoryPath("programs/brainfuck/count/main.b"));
  await expect(page.getByLabel("Cell bits")).toHaveValue("8");
  await expect(page.getByLabel("Cells")).toHaveValue("1048576");
});

test("a .auphc without its source runs, also from a link", async ({ playground, page }) => {
  await playground.visit("asic");
  await playground.choose("Open", written("compile", "upl/hello", "bare.auphc", "--strip"));
  await expect(playground.source).toContainText("has no source");
  const fragment = await playground.share();
  await page.goto("about:blank");
  await page.goto(`${playground.url}#${fragment}`);
  await expect(playground.title).toHaveText("bare");
  await playground.run();
  await playground.expectPrinted("Hello, world!\n");
});

test("a source file is opened in its encoding, and saved", async ({ playground, page }) => {
  await playground.visit("upl");
  await playground.drop({
    name: "half.asic",
    buffer: Buffer.from("\ufeffx = 2\r\nprint 1 ÷ x // a half\r\n", "utf16le"),
  });
  await expect(page.locator(".token-comment")).toHaveText("// a half");
  await playground.run();
  await playground.expectPrinted("2\u03043\n");
  await playground.write("print 1 ÷ 3");
  expect(String(await playground.save("half.asic"))).toBe("print 1 ÷ 3");
});

test("a Head and its Quiver are opened together", async ({ playground }) => {
  await playground.visit("asic");
  const files = ["Quiver", "Head"].map((name) => repositoryPath(`programs/upl/liftoff/${name}`));
  await playground.choose("Open", ...files);
  await expect(playground.tab("Quiver")).toBeVisible();
  await playground.run();
  await playground.expectPrinted("3 2 1 Go!\n");
  expect(String(await playground.save("Head"))).toBe(repositoryText("programs/upl/liftoff/Head"));
});

for (const [subcommand, name] of [
  ["compile", "cut.auphc"],
  ["pack", "cut.upl"],
] as const) {
  test(`${name}, which is damaged, is refused and replaces nothing`, async ({ playground }) => {
    const buffer = readFileSync(written(subcommand, "upl/hello", name)).subarray(0, -30);
    await playground.visitWith("asic", "print 4");
    await playground.drop({ name, buffer });
    await expect(playground.notice).toContainText(name);
    await expect(playground.source).toHaveText("print 4");
  });
}

test("a program with an error cannot be saved as bytecode", async ({ playground, page }) => {
  await playground.visitWith("brainfuck", "[");
  await playground.button("Save").click();
  await playground.button(/hello\.auphc/).click();
  await expect(page.getByRole("dialog")).toContainText("hello.auphc cannot be made");
});

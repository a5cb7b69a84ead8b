import { expect, test } from "./support/fixtures";
import { auph, repositoryPath } from "./support/repository";

test("a program with an error is refused", async ({ playground }) => {
  await playground.visitWith("brainfuck", "+.[");
  await playground.run();
  await expect(playground.status).toHaveText("Did not compile");
  await expect(playground.reports).toContainText("main.b:1:3");
  await expect(playground.output).toBeEmpty();
});

test("a run-time error keeps the output, and leads to its line", async ({ playground, page }) => {
  await playground.visitWith("asic", "print 4\nx = 0\nprint 1 ÷ x\nprint 3");
  await playground.run();
  await expect(playground.status).toHaveText("Ended in an error");
  await expect(playground.output).toHaveText("4");
  await expect(playground.reports).toContainText("zero");
  await playground.button("Go to main.asic:3").click();
  await expect(page.locator(".cm-activeLine")).toHaveText("print 1 ÷ x");
});

test("input is asked for when it is needed, after the output so far", async ({ playground, page }) => {
  await playground.visitWith("asic", "print 1\ninput a\ninput b\nprint a + b");
  await playground.run();
  await expect(playground.status).toHaveText("Waiting for input");
  await expect(playground.output).toHaveText("1");
  await expect(playground.line).toBeFocused();
  for (const line of ["4", "3"]) {
    await page.keyboard.type(line);
    await page.keyboard.press("Enter");
  }
  await playground.expectPrinted("1\n4\n3\n12\n");
  await expect(playground.line).toBeHidden();
  await expect(playground.button("Run")).toBeFocused();
});

test("the input can be ended", async ({ playground, page }) => {
  await playground.visit("upl/reverse");
  await page.getByRole("textbox", { name: "Input", exact: true }).clear();
  await playground.run();
  await playground.line.fill("a♥😀");
  await playground.button("End input").click();
  await playground.expectPrinted("a♥😀😀♥a\n");
});

test("Stop ends an endless loop, while the editor goes on working", async ({ playground }) => {
  await playground.visitWith("brainfuck", "+++++++[>+++++++<-]>.[]");
  await playground.run();
  await expect(playground.output).toHaveText("1");
  await playground.write("[");
  await expect(playground.problems).toHaveText("1 error");
  await expect(playground.status).toHaveText("Running");
  await playground.button("Stop").click();
  await expect(playground.status).toHaveText("Stopped");

  await playground.write("+++++++[>+++++++<-]>+.");
  await playground.run();
  await playground.expectPrinted("2");
});

test("Esc ends work on huge numbers, and a wait for input", async ({ playground, page }) => {
  await playground.visitWith("asic", "f(#n) = ? 3 ^ #n ≠ 0 {\n  f(#n + 1)\n}\ninput n\nf(n)");
  for (const input of ["10000000000", undefined]) {
    await playground.run();
    await expect(playground.status).toHaveText("Waiting for input");
    if (input) await page.keyboard.type(`${input}\n`);
    await page.keyboard.press("Escape");
    await expect(playground.status).toHaveText("Stopped");
  }
});

for (const [flood, code] of [
  ["one line", "+++++++[>+++++++<-]>[.]"],
  ["lines", "++++++++++[.]"],
] as const) {
  test(`a flood of ${flood} reaches a limit, and only its end is on the page`, async ({ playground, page }) => {
    await playground.visitWith("brainfuck", code);
    await playground.run();
    await expect(playground.status).toHaveText("Reached a limit");
    await expect(page.getByText("Only the end is shown")).toBeVisible();
    expect((await playground.output.textContent())?.length).toBeLessThanOrEqual(50_000);
    expect((await playground.download(playground.button("Download the output"))).buffer.length).toBe(16 << 20);
  });
}

test("endless recursion reaches the limit on memory", async ({ playground }) => {
  await playground.visitWith("asic", "f(#n) = 1 + f(#n + 1)\nprint f(0)");
  await playground.run();
  await expect(playground.status).toHaveText("Reached a limit");
  await expect(playground.reports).toContainText("memory");
});

test("opening another program ends the run, and shows no more of it", async ({ playground, page }) => {
  await playground.visitWith("asic", "input n");
  await playground.run();
  await expect(playground.status).toHaveText("Waiting for input");
  await page.getByRole("radio", { name: "Brainfuck" }).check();
  await expect(playground.problems).toHaveText("No problems");
  await expect(playground.status).toBeEmpty();
  await expect(playground.line).toBeHidden();
});

test("Asic prints in three notations", async ({ playground, page }) => {
  await playground.visitWith("asic", "print 1 ÷ 2");
  for (const [name, half] of Object.entries({ quote: "2'3", decimal: "1/2", macron: "2\u03043" })) {
    await page.getByRole("radio", { name }).check();
    await playground.run();
    await playground.expectPrinted(`${half}\n`);
  }
});

test("an option that is out of range is pointed out, and nothing runs", async ({ playground, page }) => {
  await playground.visitWith("asic", "print i");
  await page.getByLabel("Digits").fill("0");
  await playground.run();
  await expect(page.getByLabel("Digits")).toBeFocused();
  await expect(playground.status).toBeEmpty();
  await page.getByLabel("Digits").fill("4");
  await playground.run();
  await playground.expectPrinted("…1212\n");
});

test("a profile puts counts beside the lines, until they are edited", async ({ playground, page }) => {
  await playground.visitWith("asic", "f(#n) = ? #n ≠ 0 {\n  f(#n - 1)\n}\nf(13000)");
  await playground.button("Profile").click();
  await expect(page.locator(".count")).toHaveText(["1,001", "1,000", "1"]);
  await playground.source.press("Enter");
  await expect(page.locator(".count")).toHaveCount(0);
});

test("the bytecode is the command's, and follows the text", async ({ playground, page }) => {
  const lines = page.locator("#bytecode .cm-line");
  const listing = (level: string) => auph("disasm", level, repositoryPath("programs/upl/hello")).split("\n");
  await playground.visit("upl/hello");
  await playground.tab("Bytecode").click();
  await expect(lines.nth(1)).toHaveText(listing("-O2")[1] ?? "");
  await page.getByLabel("Optimised").uncheck();
  await expect(lines.nth(1)).toHaveText(listing("-O0")[1] ?? "");
  await playground.write("[");
  await expect(lines.first()).toContainText("Error");
});

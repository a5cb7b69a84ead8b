import { expect, test } from "./support/fixtures";

test("errors are underlined and listed as they are typed, until they are mended", async ({ playground, page }) => {
  // Letters of two UTF-8 bytes and of two UTF-16 units come before the error.
  await playground.visitWith("asic", "// ÷ 😀\nprint 1 + 2 + 3");
  await expect(playground.problems).toHaveText("1 error");
  await expect(page.locator("#problems")).toContainText("write (1 + 2) + 3");
  await expect(page.locator("#problems")).toContainText("main.asic:2");
  expect((await page.locator(".cm-lintRange-error").allTextContents()).join("")).toBe("1 + 2 + 3");
  await expect(page.locator(".token-comment")).toHaveText("// ÷ 😀");

  await page.locator("#problems .fix").first().click();
  await expect(playground.source).toContainText("print (1 + 2) + 3");
  await expect(playground.problems).toHaveText("No problems");
  await expect(page.locator(".cm-lintRange")).toHaveCount(0);
});

test("a problem leads to its file, and each file keeps its own history", async ({ playground, page }) => {
  await playground.visit("upl/hello");
  await playground.tab("Quiver").click();
  await playground.write("[<:999]");
  await playground.tab("Head").click();
  await expect(playground.tab("Quiver")).toHaveAccessibleName(/has errors/);

  await page.locator("#problems .problem").click();
  await expect(playground.source).toHaveText("[<:999]");
  await page.keyboard.press("ControlOrMeta+z");
  await expect(playground.problems).toHaveText("No problems");
});

test("a library can be added, called and deleted", async ({ playground, page }) => {
  await playground.visitWith("auphics", "||my||answer;");
  await expect(playground.problems).toHaveText("1 error");
  await playground.button("Add a library").click();
  await page.getByLabel("The library’s name").fill("||my||answer");
  await page.keyboard.press("Enter");
  await expect(playground.tab("||my||answer")).toHaveAttribute("aria-selected", "true");
  await playground.write("^PRINT <42<;");
  await playground.run();
  await playground.expectPrinted("42\n");

  page.once("dialog", (dialog) => void dialog.accept());
  await playground.button("Delete this library").click();
  await expect(playground.problems).toHaveText("1 error");
});

test("Asic's symbols have keys on the screen, and shortcuts", async ({ playground, page }) => {
  await playground.visitWith("asic", "1");
  await playground.button("Division sign").click();
  await page.keyboard.type("2");
  await playground.button("Not equal").click();
  await page.keyboard.type("2");
  await playground.button("Overline").click();
  await expect(playground.source).toHaveText("1÷2≠2\u0304");

  for (const key of ["Alt+-", "Alt+/", "Alt+="]) await page.keyboard.press(key);
  await expect(playground.source).toHaveText("1÷2≠2÷≠");
  await playground.write("12");
  for (const key of ["ControlOrMeta+a", "Alt+-"]) await page.keyboard.press(key);
  await expect(playground.source).toHaveText("1\u03042\u0304");
});

test("the compiler describes what is at the cursor, or under the pointer", async ({ playground, page }) => {
  await playground.visitWith("auphics", "!<2<;");
  for (const key of ["Home", "ArrowRight", "ArrowRight", "ControlOrMeta+i"]) await page.keyboard.press(key);
  await expect(page.locator(".hover")).toContainText("dog bark");
  await page.keyboard.press("Escape");
  await expect(page.locator(".hover")).toBeHidden();
  await page.locator(".token-number").hover();
  await expect(page.locator(".hover")).toContainText("dog bark");
});

test("a very long program is not checked as it is typed, but runs", async ({ playground }) => {
  await playground.visit("asic");
  await playground.choose("Open", {
    name: "long.b",
    buffer: Buffer.from(`${"+-><\n".repeat(100_000)}${"+".repeat(65)}.`),
  });
  await expect(playground.problems).toContainText("Too long");
  await playground.run();
  await playground.expectPrinted("A");
});

import { expect, test } from "./support/fixtures";
import { Playground } from "./support/playground";
import { auph, repositoryPath } from "./support/repository";

test("each language's work survives a reload, and does not run by itself", async ({ playground, page }) => {
  await playground.visitWith("brainfuck", "+[]");
  await page.getByRole("radio", { name: "Asic" }).check();
  await page.getByRole("radio", { name: "decimal" }).check();
  await playground.write("print 1 ÷ 3");
  await playground.reload();

  await expect(playground.source).toHaveText("print 1 ÷ 3");
  await expect(playground.status).toBeEmpty();
  await playground.run();
  await playground.expectPrinted("1/3\n");
  await page.getByRole("radio", { name: "Brainfuck" }).check();
  await expect(playground.source).toHaveText("+[]");
});

test("an archive's art and sound survive a reload", async ({ playground, page }, info) => {
  const archive = info.outputPath("rockets.upl");
  auph("pack", repositoryPath("programs/upl/liftoff"), "-o", archive);
  await playground.visit("upl");
  await playground.choose("Open", archive);
  await expect(page.locator("#saving")).toHaveText("Kept in this browser");
  const saved = await playground.save("rockets.upl");
  await playground.reload();
  expect(await playground.save("rockets.upl")).toEqual(saved);
});

test("an example replaces no work, and work is deleted only when asked", async ({ playground, page }) => {
  await playground.visitWith("asic", "print 1 // mine");
  await playground.programs.click();
  await page.locator("#examples").getByText("digits-of-i").click();
  await expect(playground.source).toContainText("square root");

  await playground.programs.click();
  await page.locator("#saved-programs").getByText("digits-of-i").click();
  await expect(playground.source).toHaveText("print 1 // mine");
  await playground.programs.click();
  page.once("dialog", (dialog) => void dialog.accept());
  await playground.button("Delete digits-of-i").click();
  await expect(page.locator("#saved-programs")).toBeEmpty();
  await playground.reload();
  await expect(playground.source).toContainText("square root");
});

test("two tabs that edit one program both keep their work", async ({ playground, context }) => {
  await playground.visitWith("asic", "print 1");
  const other = new Playground(await context.newPage(), playground.url);
  await other.visit();
  await other.write("print 2");
  // A write reaches the other tabs a little later.
  await playground.page.waitForFunction(() => JSON.stringify(localStorage).includes("print 2"));
  await playground.write("print 3");

  await other.reload();
  await expect(other.source).toHaveText("print 2");
  await playground.reload();
  await expect(playground.source).toHaveText("print 3");
});

test("where storage is denied the page works, and says that nothing is kept", async ({ playground, page }) => {
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("denied", "SecurityError");
    };
    for (const name of ["localStorage", "sessionStorage"]) Object.defineProperty(window, name, { get });
  });
  await playground.visitWith("asic", "print 2");
  await expect(page.locator("#saving")).toContainText("Not kept");
  await playground.run();
  await playground.expectPrinted("2\n");

  await playground.programs.click();
  await playground.button(/^primes/).click();
  await playground.button(/^Back to your/).click();
  await expect(playground.source).toHaveText("print 2");
});

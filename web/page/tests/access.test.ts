/** By keyboard, by screen reader, in both themes, and on a phone. */

import { AxeBuilder } from "@axe-core/playwright";
import type { Locator, Page } from "@playwright/test";

import { expect, test } from "./support/fixtures";

async function expectAccessible(page: Page): Promise<void> {
  const { violations } = await new AxeBuilder({ page }).options({ preload: false }).analyze();
  expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
}

async function tabTo(page: Page, target: Locator): Promise<void> {
  for (let presses = 0; presses < 40; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  throw new Error(`Tab does not reach ${target.toString()}`);
}

test("a program can be chosen, edited and run by keyboard, and Tab leaves the editor", async ({ playground, page }) => {
  await playground.visit("asic");
  await tabTo(page, page.getByRole("radio", { name: "Asic" }));
  await page.keyboard.press("ArrowRight");
  await tabTo(page, playground.programs);
  await page.keyboard.press("Enter");
  await tabTo(page, playground.button(/^liftoff/));
  await page.keyboard.press("Enter");
  await tabTo(page, playground.tab("Head"));
  await page.keyboard.press("ArrowRight");
  await tabTo(page, playground.source);
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type("[<:001][<:003]");
  await page.keyboard.press("ControlOrMeta+Enter");
  await playground.expectPrinted("3");

  await page.keyboard.press("Tab");
  await expect(page.getByRole("textbox", { name: "Input", exact: true })).toBeFocused();
  await tabTo(page, playground.tab("Reference"));
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`labels, roles and contrast are right in the ${colorScheme} theme`, async ({ playground, page }) => {
    await page.emulateMedia({ colorScheme });
    await playground.visit("auphics/shapes");
    await playground.run();
    await expect(playground.captions.first()).toBeVisible();
    await expectAccessible(page);

    await playground.visit("upl/liftoff");
    await playground.programs.click();
    await expectAccessible(page);

    await playground.visitWith("brainfuck", "+[-],.");
    await playground.button("Profile").click();
    await expect(playground.line).toBeVisible();
    await expectAccessible(page);

    await playground.visitWith("asic", "f(#x) = 1 + #x + 2 // Oops");
    await playground.run();
    await expect(playground.status).toHaveText("Did not compile");
    await expectAccessible(page);
  });
}

test("the chosen theme outlasts a reload", async ({ playground, page }) => {
  await playground.visit("asic");
  await playground.button("Dark theme").click();
  await playground.reload();
  await expect(page.locator("html")).toHaveCSS("color-scheme", "dark");
});

test.describe("on a small phone", () => {
  test.use({ viewport: { width: 320, height: 640 }, hasTouch: true, isMobile: true });

  for (const example of ["auphics/shapes", "asic/primes", "upl/hello", "brainfuck/count"]) {
    test(`${example} fits the width, and Run brings its output into view`, async ({ playground, page }) => {
      await playground.visit(example);
      await expect(playground.button("Run")).toBeInViewport({ ratio: 1 });
      await playground.button("Run").tap();
      await expect(playground.output).not.toBeEmpty();
      await expect(playground.output).toBeInViewport();
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
    });
  }
});

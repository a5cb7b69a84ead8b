import type { Locator } from "@playwright/test";

import { expect, test } from "./support/fixtures";
import type { Playground } from "./support/playground";
import { auph, repositoryPath } from "./support/repository";

const picture = (canvas: Locator) => canvas.evaluate((element: HTMLCanvasElement) => element.toDataURL());

/** Starts a battle whose arrows all come from one side, but only after a line of input. So no test is a race. */
async function startAmbush(playground: Playground, side: "e" | "s" | "w"): Promise<void> {
  await playground.visit("upl");
  await playground.write("[1:I(1)] [2:+1] [3:O(1)]");
  await playground.tab("Quiver").click();
  await playground.write(`[<:1n] [<:2${side}] [<:3${side}]`);
  await playground.button("Battle").click();
  await expect(playground.status).toHaveText("Waiting for input");
}

async function answer(playground: Playground): Promise<void> {
  await playground.line.fill("6");
  await playground.line.press("Enter");
}

test("an archive's battle is drawn and won, by a shield that turns itself", async ({ playground, page }, info) => {
  const archive = info.outputPath("rockets.upl");
  auph("pack", repositoryPath("programs/upl/liftoff"), "-o", archive);
  await playground.visit("asic");
  await playground.choose("Open", archive);
  await page.getByLabel("Automatic shield").check();
  await playground.button("Battle").click();

  const canvas = page.getByRole("application");
  const first = await picture(canvas);
  await expect.poll(() => picture(canvas)).not.toBe(first);
  await expect(playground.output).toHaveText("3 2 1 Go!");
  await expect(playground.status).toContainText(/Victory|Finished/);
  await expect(page.locator(".report")).toHaveCount(0);
});

test("an arrow that is not blocked ends the program, and Restart begins it again", async ({ playground }) => {
  await startAmbush(playground, "e");
  await answer(playground);
  await expect(playground.status).toHaveText("Hit, with 1 arrow blocked");
  await playground.button("Restart").click();
  await expect(playground.status).toHaveText("Waiting for input");
});

test("the keys turn the shield, and quit", async ({ playground, page }) => {
  const canvas = page.getByRole("application");
  await startAmbush(playground, "e");
  await canvas.press("ArrowRight");
  await answer(playground);
  await expect(playground.status).toHaveText("Victory: 3 arrows blocked");
  await expect(playground.output).toHaveText("6\n7");

  await canvas.press("Escape");
  await expect(canvas).toBeHidden();
  await expect(playground.button("Battle")).toBeFocused();
});

test("a battle can be paused", async ({ playground, page }) => {
  await playground.visit("upl");
  await playground.write("[1:+1] [2:i(0) [<:3n]] [3:+0]");
  await playground.tab("Quiver").click();
  await playground.write("[<:1n] [<:2n]");
  await playground.button("Battle").click();
  await expect(playground.status).toHaveText("In battle");
  await page.keyboard.press("p");
  await expect(playground.status).toHaveText("Paused");
  await playground.button("Resume").click();
  await expect(playground.status).toHaveText("In battle");
});

test.describe("on a phone", () => {
  test.use({ viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true });

  test("a touch on the canvas turns the shield to that side", async ({ playground, page }) => {
    await startAmbush(playground, "w");
    await page.getByRole("application").tap({ position: { x: 30, y: 140 } });
    await answer(playground);
    await expect(playground.status).toContainText("Victory");
  });

  test("so do the buttons", async ({ playground }) => {
    await startAmbush(playground, "s");
    await playground.button("South").tap();
    await answer(playground);
    await expect(playground.status).toContainText("Victory");
  });
});

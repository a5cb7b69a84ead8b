/** The site as a whole. The fixtures serve it from a sub-path, and watch every test's requests. */

import { readdirSync } from "node:fs";

import { expect, test } from "./support/fixtures";
import { repositoryPath, repositoryText } from "./support/repository";

test("the first visit prints hello world, from a sub-path, in under 1.5 MB", async ({ playground, page, site }) => {
  await playground.visit();
  await playground.expectPrinted("Hello, world!\n");
  await page.waitForFunction(() => document.fonts.status === "loaded");

  expect(new URL(page.url()).pathname).not.toBe("/");
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(false);
  expect(site.responses.filter(({ path }) => path.endsWith(".wasm"))).not.toEqual([]);
  // The server allows no caching, so whatever is fetched twice counts twice.
  const bytes = site.responses.reduce((sum, response) => sum + response.bytes, 0);
  console.log(`The first visit transfers ${bytes.toLocaleString("en")} bytes.`);
  expect(bytes).toBeLessThan(1_500_000);
});

test("no request leaves the site, whatever is used", async ({ playground, context, site }) => {
  const requests: string[] = [];
  context.on("request", (request) => requests.push(request.url()));
  await playground.visit("auphics/shapes");
  await playground.run();
  await expect(playground.captions.first()).toBeVisible();
  await playground.visit(await playground.share());
  await playground.visit("upl/liftoff");
  await playground.button("Battle").click();
  await expect(playground.status).toContainText("Hit");

  const fetched = requests.filter((url) => !/^(blob|data):/.test(url));
  expect(fetched.some((url) => url.endsWith(".wasm"))).toBe(true);
  expect(fetched.filter((url) => !url.startsWith(site.url))).toEqual([]);
});

for (const language of readdirSync(repositoryPath("programs"))) {
  test(`every ${language} example is listed, and prints what it should`, async ({ playground, page }) => {
    const names = readdirSync(repositoryPath(`programs/${language}`));
    await playground.visit(language);
    for (const name of names) {
      await playground.programs.click();
      await expect(page.locator("#examples li")).toHaveCount(names.length);
      await page.locator("#examples").getByText(name, { exact: true }).click();
      await expect(playground.problems).toHaveText("No problems");
      await playground.run();
      await playground.expectPrinted(repositoryText(`programs/${language}/${name}/expected`));
    }
  });
}

test("the reference follows the language, and has the manual's tables", async ({ playground, page }) => {
  const cell = (name: string) => page.getByRole("cell", { name, exact: true });
  await playground.visit("upl");
  await expect(cell("Adds cell n to the current cell.")).toBeVisible();
  await page.getByRole("radio", { name: "Auphics" }).check();
  await expect(cell("door creak")).toBeVisible();
  await expect(cell("Adds cell n to the current cell.")).toBeHidden();

  await playground.button("Enlarge").click();
  await expect(playground.status).toBeHidden();
  await playground.run();
  await expect(playground.status).toBeVisible();
});

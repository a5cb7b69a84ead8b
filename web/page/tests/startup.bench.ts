/** Times a first visit, from the start of navigation until hello world's output is on the page. */

import { chromium } from "@playwright/test";

import { launchOptions } from "./support/chromium";
import { serveSite } from "./support/site";

const VISITS = 9;

/** It is text because tsx adds calls of its own helpers to functions. */
const TIME_OUTPUT = `
  window.printed = new Promise((resolve) => {
    new MutationObserver(() => {
      if (document.getElementById("output")?.textContent.includes("Hello, world!")) resolve(performance.now());
    }).observe(document, { subtree: true, childList: true, characterData: true });
  });`;

const site = await serveSite();
const browser = await chromium.launch(launchOptions);
const times: number[] = [];
for (let visit = 0; visit < VISITS; visit++) {
  // Each new page has a profile of its own, so nothing is cached.
  const page = await browser.newPage();
  await page.addInitScript(TIME_OUTPUT);
  await page.goto(site.url);
  times.push(Math.round(await page.evaluate<number>("window.printed")));
  await page.close();
}
await browser.close();
site.close();

times.sort((a, b) => a - b);
const bytes = Math.round(site.responses.reduce((sum, response) => sum + response.bytes, 0) / VISITS);
console.log(`Opening to hello world: median ${times[VISITS >> 1] ?? 0} ms (target 1000), of ${times.join(", ")}.`);
console.log(`Each visit transferred ${bytes.toLocaleString("en")} bytes, with gzip.`);

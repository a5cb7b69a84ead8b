/** Opens the harness in Chromium, from Vite's server. */

import { join } from "node:path";

import { type Page, chromium } from "@playwright/test";
import { createServer } from "vite";

import type { Program, RunOptions } from "../src/engine";
import { launchOptions } from "../tests/support/chromium";
import type { Script, Transcript } from "./harness";

export interface Harness {
  readonly page: Page;
  readonly run: (program: Program, options?: RunOptions, script?: Script) => Promise<Transcript>;
}

export interface Site {
  /** A first visit: the browser has compiled none of the WebAssembly yet. */
  visit(): Promise<Harness>;
  close(): Promise<void>;
}

export async function serveHarness(): Promise<Site> {
  const server = await createServer({
    configFile: false,
    root: join(import.meta.dirname, ".."),
    logLevel: "error",
    optimizeDeps: { noDiscovery: true },
    server: { host: "127.0.0.1", port: 0, watch: null, hmr: false },
  });
  await server.listen();
  const browser = await chromium.launch(launchOptions);
  return {
    async visit() {
      const page = await browser.newPage();
      await page.goto(`${server.resolvedUrls?.local[0] ?? ""}engine-tests/harness.html`);
      await page.evaluate(() => engine.ready);
      return {
        page,
        run: (program, options = {}, script = {}) =>
          page.evaluate((values) => transcribe(...values), [program, options, script] as const),
      };
    },
    async close() {
      await browser.close();
      await server.close();
    },
  };
}

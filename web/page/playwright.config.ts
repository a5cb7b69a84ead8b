import { defineConfig } from "@playwright/test";

import { launchOptions } from "./tests/support/chromium";

export default defineConfig({
  testDir: "tests",
  reporter: "list",
  forbidOnly: true,
  // Tests wait for conditions. These only end a test that has failed, so they allow for a very busy machine.
  timeout: 180_000,
  expect: { timeout: 60_000 },
  use: { launchOptions, viewport: { width: 1280, height: 800 }, screenshot: "only-on-failure" },
});

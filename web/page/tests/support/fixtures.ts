import { test as base, expect } from "@playwright/test";

import { Playground } from "./playground";
import { serveSite, type Site } from "./site";

/** Every test also fails on an uncaught error, a missing file, or a request for anything outside the site. */
export const test = base.extend<{ playground: Playground }, { site: Site }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const site = await serveSite();
      await use(site);
      site.close();
    },
    { scope: "worker" },
  ],
  playground: async ({ context, page, site }, use) => {
    const faults: string[] = [];
    site.responses.length = 0;
    context.on("weberror", (error) => faults.push(error.error().message));
    // What the Content Security Policy blocks makes no request, but is logged.
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(site.url) && !/^(blob|data):/.test(url)) faults.push(`a request for ${url}`);
    });
    await use(new Playground(page, site.url));
    expect(faults).toEqual([]);
    expect(site.responses.filter(({ status }) => status !== 200)).toEqual([]);
  },
});

export { expect };

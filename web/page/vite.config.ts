import { defineConfig } from "vite";

import { crateLicences } from "./plugins/crate-licences.ts";
import { fonts } from "./plugins/fonts.ts";
import { preloadCompiler } from "./plugins/preload.ts";
import { staticHtml } from "./plugins/static-html.ts";

export default defineConfig({
  // Relative URLs let the site be served from any folder of any host.
  base: "./",
  plugins: [staticHtml(), fonts(), crateLicences(), preloadCompiler()],
  build: { license: { fileName: "licenses.txt" } },
  worker: { format: "es" },
  server: { fs: { allow: ["../.."] } },
});

import { defineConfig } from "vite";

import { fontLicence } from "./plugins/font-licence.ts";
import { staticHtml } from "./plugins/static-html.ts";

export default defineConfig({
  // Relative URLs let the site be served from any folder of any host.
  base: "./",
  plugins: [staticHtml(), fontLicence()],
  build: { license: { fileName: "licenses.txt" } },
  worker: { format: "es" },
  server: { fs: { allow: ["../.."] } },
});

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

import type { Plugin } from "vite";

/** Vite lists the licences of bundled scripts only, and the font's must go with it too. */
export function fontLicence(): Plugin {
  return {
    name: "font-licence",
    generateBundle() {
      const source = readFileSync(createRequire(import.meta.url).resolve("@fontsource-variable/inter/LICENSE"));
      this.emitFile({ type: "asset", fileName: "licenses-font.txt", source });
    },
  };
}

/**
 * Makes the font for Asic's overline, and ships the fonts' licences.
 *
 * Monospace fonts place a combining overline on letters only. On a digit it lands between two, or
 * over the next one, which spells another number. A browser takes a digit and its mark from one
 * font, so this one has Noto Sans Mono's digits, and marks that fit them.
 */

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

import opentype from "opentype.js";
import type { Plugin } from "vite";

const OVERLINES = [0x304, 0x305];

/** In ems, above the baseline. */
const OVERLINE_BOTTOM = 0.83;
const OVERLINE_TOP = 0.91;

function readPackaged(path: string): Buffer {
  return readFileSync(createRequire(import.meta.url).resolve(path));
}

function overlineFont(): Buffer {
  const file = readPackaged("@fontsource/noto-sans-mono/files/noto-sans-mono-latin-400-normal.woff");
  const mono = opentype.parse(Uint8Array.from(file).buffer);
  const { unitsPerEm, ascender, descender } = mono;
  const advanceWidth = mono.getAdvanceWidth("0", unitsPerEm);

  // It has no width of its own, and reaches back over the digit.
  const bar = new opentype.Path();
  bar.moveTo(-advanceWidth, OVERLINE_BOTTOM * unitsPerEm);
  bar.lineTo(0, OVERLINE_BOTTOM * unitsPerEm);
  bar.lineTo(0, OVERLINE_TOP * unitsPerEm);
  bar.lineTo(-advanceWidth, OVERLINE_TOP * unitsPerEm);
  bar.close();

  const glyph = (unicode: number, path: opentype.Path, width: number) =>
    new opentype.Glyph({ name: `u${unicode}`, unicode, path, advanceWidth: width });
  const glyphs = [
    new opentype.Glyph({ name: ".notdef", path: new opentype.Path(), advanceWidth }),
    ...Array.from("0123456789", (digit) => glyph(digit.charCodeAt(0), mono.charToGlyph(digit).path, advanceWidth)),
    ...OVERLINES.map((mark) => glyph(mark, bar, 0)),
  ];
  const names = { familyName: "Overline", styleName: "Regular" };
  return Buffer.from(new opentype.Font({ ...names, unitsPerEm, ascender, descender, glyphs }).toArrayBuffer());
}

export function fonts(): Plugin {
  return {
    name: "fonts",
    transformIndexHtml() {
      const url = `data:font/otf;base64,${overlineFont().toString("base64")}`;
      const face = `font-family: Overline; src: url(${url}); unicode-range: U+30-39, U+304-305`;
      return [{ tag: "style", children: `@font-face { ${face} }`, injectTo: "head" }];
    },
    // Vite lists the licences of bundled scripts only.
    generateBundle() {
      const packages = ["@fontsource-variable/inter", "@fontsource/noto-sans-mono"];
      const source = packages.map((name) => String(readPackaged(`${name}/LICENSE`))).join("\n\n");
      this.emitFile({ type: "asset", fileName: "licenses-fonts.txt", source });
    },
  };
}

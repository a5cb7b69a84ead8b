/** What the page itself needs to know of each language. */

import type { Language } from "./engine";

interface LanguageInfo {
  readonly name: string;
  /** The files that every program has. */
  readonly files: readonly [string, ...string[]];
  /** The folder in `programs` that a visitor sees first. */
  readonly firstExample: string;
  /** Characters that a phone's keyboard keeps on its other pages. */
  readonly touchKeys: string;
}

export const LANGUAGES: Record<Language, LanguageInfo> = {
  auphics: { name: "Auphics", files: ["main.auph"], firstExample: "hello", touchKeys: "<[];=_|~#^" },
  asic: { name: "Asic", files: ["main.asic"], firstExample: "digits-of-i", touchKeys: "#={}[]^" },
  upl: { name: "UPL", files: ["Head", "Quiver"], firstExample: "hello", touchKeys: "[]<>():+*#" },
  brainfuck: { name: "Brainfuck", files: ["main.b"], firstExample: "hello", touchKeys: "+-<>[].," },
};

export function isLanguage(name: string | undefined): name is Language {
  return name !== undefined && Object.hasOwn(LANGUAGES, name);
}

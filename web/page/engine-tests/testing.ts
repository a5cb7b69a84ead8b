/** What the test files share. */

import assert from "node:assert/strict";
import { after } from "node:test";

import type { Bytes, Language, Result, Source } from "../src/engine";
import { type Site, serveHarness } from "./browser";
import { MAIN_FILES } from "./command-line";

/** It is closed after the file's tests. */
export async function openSite(): Promise<Site> {
  const site = await serveHarness();
  after(() => site.close());
  return site;
}

export function source(language: Language, ...texts: string[]): Source {
  return { language, files: texts.map((text, index) => ({ name: MAIN_FILES[language][index] ?? "", text })) };
}

export function text(bytes: Bytes): string {
  return new TextDecoder().decode(bytes);
}

export function valueOf<T>(result: Result<T>): T {
  return result.ok ? result.value : assert.fail(result.report.text);
}

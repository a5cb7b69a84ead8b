/** The repository's `programs` folder, which the bundler reads when it builds the page. */

import * as v from "valibot";

import type { BinaryFile, Language } from "../engine";
import { isLanguage, LANGUAGES } from "../languages";
import { fromBase64 } from "./base64";
import { type Project, Settings } from "./project";

const TEXTS = import.meta.glob<string>("../../../../programs/**/{*.auph,*.asic,*.b,Head,Quiver,input,args}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const DATA_URLS = import.meta.glob<string>("../../../../programs/**/*.{png,ogg}", {
  query: "?inline",
  import: "default",
  eager: true,
});

const SETTING_OF_FLAG: Partial<Record<string, keyof Settings>> = {
  "--notation": "notation",
  "--digits": "digits",
  "--cell-bits": "cellBits",
  "--eof": "endOfInput",
  "--cells": "cells",
};

/** The contents of the files under a folder of `programs`, by their paths from it. */
function filesUnder(folder: string, all: Record<string, string>): Map<string, string> {
  const prefix = `../../../../programs/${folder}/`;
  const inside = Object.entries(all).filter(([path]) => path.startsWith(prefix));
  return new Map(inside.map(([path, content]) => [path.slice(prefix.length), content]));
}

function binariesUnder(folder: string): BinaryFile[] {
  return Array.from(filesUnder(folder, DATA_URLS), ([name, url]) => ({
    name,
    bytes: fromBase64(url.slice(url.indexOf(",") + 1)),
  }));
}

/** Reads an example's `args` file, which holds options for the command. */
function settingsOf(args: string, input: string): Settings {
  const settings: Record<string, unknown> = { input };
  for (const [, flag = "", value = ""] of args.matchAll(/(--\S+)\s+(\S+)/g)) {
    const name = SETTING_OF_FLAG[flag];
    if (name) settings[name] = /^\d+$/.test(value) ? Number(value) : value;
  }
  return v.parse(Settings, settings);
}

/** `id` is such as `upl/hello`. */
export function findExample(id: string): Project | undefined {
  const [language, title, ...rest] = id.split("/");
  const texts = filesUnder(id, TEXTS);
  if (!isLanguage(language) || title === undefined || rest.length > 0 || texts.size === 0) return undefined;

  const libraries = [...texts.keys()].filter((name) => name.startsWith("auphlib/"));
  const files = [...LANGUAGES[language].files, ...libraries].map((name) => ({ name, text: texts.get(name) ?? "" }));
  const [args = "", input = ""] = [texts.get("args"), texts.get("input")];
  if (language === "auphics") {
    // Its input is the name of a picture.
    const picture = binariesUnder(id).find(({ name }) => name === input.trim());
    return { title, language, files, settings: settingsOf(args, ""), binaries: { picture } };
  }
  // A lone line's end would show as an empty second line.
  const settings = settingsOf(args, input.replace(/^(.*)\n$/, "$1"));
  return { title, language, files, settings, binaries: { assets: binariesUnder(id) } };
}

export function firstExampleId(language: Language): string {
  return `${language}/${LANGUAGES[language].firstExample}`;
}

export function exampleIds(language: Language): string[] {
  const folders = Array.from(filesUnder(language, TEXTS).keys(), (path) => path.replace(/\/.*/, ""));
  return [...new Set([firstExampleId(language), ...folders.map((folder) => `${language}/${folder}`)])];
}

/** The first sentence of the comment that each example starts with. */
export function summaryOf(example: Project): string {
  return /^(?:NOTE|\/\/|\[)?\s*(.*?)(?:[.;](?:\s|$)|$)/m.exec(example.files[0]?.text ?? "")?.[1] ?? "";
}

export function samplePictures(): BinaryFile[] {
  return binariesUnder("auphics");
}

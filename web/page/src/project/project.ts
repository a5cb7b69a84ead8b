/** A program, with the input and the settings that it runs with. */

import * as v from "valibot";

import type { BinaryFile, Bytes, Language, Program, Source } from "../engine";
import { isLanguage, LANGUAGES } from "../languages";

const Count = v.pipe(v.number(), v.safeInteger(), v.minValue(1));

/** The defaults are the command's. */
export const Settings = v.object({
  input: v.optional(v.string(), ""),
  notation: v.optional(v.picklist(["macron", "quote", "decimal"]), "macron"),
  digits: v.optional(Count, 64),
  /** Empty for a random one. */
  seed: v.optional(
    v.pipe(
      v.string(),
      v.check((seed) => /^\d{0,20}$/.test(seed) && BigInt(seed) < 2n ** 64n),
    ),
    "",
  ),
  cellBits: v.optional(v.picklist([8, 16, 32, 64]), 8),
  endOfInput: v.optional(v.picklist(["unchanged", "zero", "minus-one"]), "unchanged"),
  cells: v.optional(Count, 1_048_576),
});
export type Settings = v.InferOutput<typeof Settings>;

export const DEFAULT_SETTINGS = v.parse(Settings, {});

/** The part of a project that JSON holds as it is. */
export const ProjectText = v.object({
  title: v.string(),
  language: v.custom<Language>((name) => typeof name === "string" && isLanguage(name)),
  /** Empty for a `.auphc` file without its source. */
  files: v.pipe(v.array(v.object({ name: v.string(), text: v.string() })), v.readonly()),
  settings: Settings,
});
export type ProjectText = v.InferOutput<typeof ProjectText>;

export interface Binaries {
  /** UPL's textures and sounds. */
  readonly assets?: readonly BinaryFile[];
  /** What Auphics's first `$$` takes. */
  readonly picture?: BinaryFile;
  /** The `.auphc` file that was opened. It is what runs, until the source is changed. */
  readonly bytecode?: Bytes;
}

export interface Project extends Readonly<ProjectText> {
  readonly binaries: Binaries;
}

export function emptyProject(language: Language): Project {
  const files = LANGUAGES[language].files.map((name) => ({ name, text: "" }));
  return { title: "untitled", language, files, settings: DEFAULT_SETTINGS, binaries: {} };
}

export function hasSource(project: Project): boolean {
  return project.files.length > 0;
}

export function sourceOf({ language, files, settings, binaries }: Project): Source {
  const { cellBits, endOfInput, cells } = settings;
  const dialect = language === "brainfuck" ? { cellBits, endOfInput, cells } : undefined;
  return { language, files, assets: binaries.assets, dialect };
}

export function programOf(project: Project): Program {
  const { bytecode } = project.binaries;
  return bytecode ? { language: project.language, bytecode } : sourceOf(project);
}

/** `project` with some changes, less any bytecode that they have made out of date. */
export function changed(project: Project, changes: Partial<Project>): Project {
  const next = { ...project, ...changes };
  const dialect = (it: Project) => JSON.stringify(sourceOf(it).dialect);
  const compilesAlike = next.files === project.files && dialect(next) === dialect(project);
  if (compilesAlike || !next.binaries.bytecode || !hasSource(next)) return next;
  return { ...next, binaries: { ...next.binaries, bytecode: undefined } };
}

/** Opens the files that the visitor chooses or drops: programs, and pictures for Auphics. */

import type { BinaryFile, Engine, Language, Opened } from "../engine";
import { LANGUAGES } from "../languages";
import type { Navigation } from "../navigation";
import { DEFAULT_SETTINGS, emptyProject, type Project } from "../project/project";
import { Draft, type Workspace } from "../project/workspace";
import type { PicturePad } from "../run/picture-pad";
import { showError } from "../widgets/notice";
import { onFilesChosen, onFilesDropped } from "../widgets/uploads";

const PICTURE = /\.(a?png|jpe?g|jfif|gif|bmp|webp|tiff?|p[abgpn]m|svg|avif|heic)$/i;

/** Its message is for the visitor. */
class OpenError extends Error {}

/** `Head` for `head.txt`, and so on. */
function uplFileOf({ name }: BinaryFile): string | undefined {
  const stem = name.toLowerCase().replace(/\.txt$/, "");
  return LANGUAGES.upl.files.find((file) => file.toLowerCase() === stem);
}

async function read(engine: Engine, file: BinaryFile, language: Language): Promise<Opened> {
  const result = await engine.open(file, language);
  if (!result.ok) throw new OpenError(result.report.text);
  return result.value;
}

async function readProject(engine: Engine, file: BinaryFile, language: Language): Promise<Project> {
  const { source, compiled } = await read(engine, file, language);
  return {
    title: file.name.replace(/(?<=.)\.[^.]*$/, ""),
    language: source?.language ?? compiled?.language ?? language,
    files: source?.files ?? [],
    settings: { ...DEFAULT_SETTINGS, ...source?.dialect },
    binaries: { assets: source?.assets, bytecode: compiled?.bytecode },
  };
}

/** A Head, a Quiver or both. One alone takes the other from `base`. */
async function readUplFiles(engine: Engine, files: BinaryFile[], base: Project): Promise<Project> {
  const texts = new Map<string | undefined, string | undefined>();
  for (const file of files) {
    // Any language of one file has it decoded as the command would.
    const { source } = await read(engine, file, "asic");
    texts.set(uplFileOf(file), source?.files[0]?.text);
  }
  const kept = texts.size === 1 && base.language === "upl" && base.files.length > 0 ? base : emptyProject("upl");
  return {
    ...kept,
    files: kept.files.map(({ name, text }) => ({ name, text: texts.get(name) ?? text })),
    binaries: { assets: kept.binaries.assets },
  };
}

export function setUpOpening(engine: Engine, workspace: Workspace, navigation: Navigation, pad: PicturePad): void {
  async function openProgram(project: Project): Promise<void> {
    navigation.open(new Draft(project));
    await workspace.save();
  }

  async function open(files: BinaryFile[]): Promise<void> {
    const [file, ...others] = files;
    const { project } = workspace;
    if (files.every(uplFileOf)) return openProgram(await readUplFiles(engine, files, project));
    if (!file || others.length > 0) throw new OpenError("Open one file at a time, or a Head with its Quiver.");
    if (!PICTURE.test(file.name)) return openProgram(await readProject(engine, file, project.language));
    if (project.language !== "auphics") throw new OpenError(`${file.name} is a picture, and only Auphics reads those.`);
    return pad.load(file);
  }

  const receive = (files: BinaryFile[]) =>
    open(files).catch((error: unknown) => {
      if (!(error instanceof OpenError)) throw error;
      showError(error.message);
    });
  onFilesChosen("open", receive);
  onFilesDropped(receive);
}

// How auph is started, and what it is asked to debug. Nothing here needs VS Code.

import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";

export const LANGUAGES = ["auphics", "asic", "upl", "brainfuck"];

export interface Settings {
  path: string;
  libDirs: string[];
  /** Where relative paths start. */
  folder: string | undefined;
}

export interface Launch {
  program: string;
  args: string[];
}

function absolute(path: string, folder: string | undefined): string {
  return /^~[/\\]/.test(path) ? join(homedir(), path.slice(1)) : resolve(folder ?? "", path);
}

/** A bare name is left for the system to find on `PATH`. */
export function executable({ path, folder }: Settings): string {
  const given = path.trim() || "auph";
  return basename(given) === given ? given : absolute(given, folder);
}

export function libDirOptions({ libDirs, folder }: Settings): string[] {
  return libDirs.flatMap((libDir) => ["--lib-dir", absolute(libDir, folder)]);
}

/** A UPL program is the folder that holds Head and Quiver. The launch's own `--lib-dir` is searched first. */
export function completeLaunch({ program, args }: Launch, settings: Settings, folder: string | undefined): Launch {
  const path = absolute(program, folder);
  const isUplFile = /^(head|quiver)(\.txt)?$/i.test(basename(path));
  return { program: isUplFile ? dirname(path) : path, args: [...args, ...libDirOptions(settings)] };
}

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { workspace } from "vscode";

import { executable, type Settings } from "./launch";

export function readSettings(): Settings {
  const configuration = workspace.getConfiguration("auph");
  return {
    path: configuration.get("path", "auph"),
    libDirs: configuration.get("libDirs", []),
    folder: workspace.workspaceFolders?.[0]?.uri.fsPath,
  };
}

/** Tries the executable first, because VS Code says little or nothing when it cannot start one. */
export async function findExecutable(subcommand: "lsp" | "dap"): Promise<string> {
  const command = executable(readSettings());
  try {
    await promisify(execFile)(command, [subcommand, "--help"]);
  } catch (cause) {
    throw new Error(`Cannot run "${command} ${subcommand}". Install auph, or set auph.path to where it is.`, { cause });
  }
  return command;
}

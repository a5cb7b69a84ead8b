import { workspace } from "vscode";

import type { Settings } from "./launch";

export function readSettings(): Settings {
  const configuration = workspace.getConfiguration("auph");
  return {
    path: configuration.get("path", "auph"),
    libDirs: configuration.get("libDirs", []),
    folder: workspace.workspaceFolders?.[0]?.uri.fsPath,
  };
}

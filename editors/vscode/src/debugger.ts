// Runs `auph dap`, and fills in launch configurations.

import {
  DebugAdapterExecutable,
  window,
  type DebugAdapterDescriptorFactory,
  type DebugConfiguration,
  type DebugConfigurationProvider,
} from "vscode";

import { completeLaunch, LANGUAGES, type Launch } from "./launch";
import { findExecutable, readSettings } from "./settings";

export const adapterFactory: DebugAdapterDescriptorFactory = {
  async createDebugAdapterDescriptor({ workspaceFolder }) {
    const cwd = workspaceFolder?.uri.fsPath;
    return new DebugAdapterExecutable(await findExecutable("dap"), ["dap"], { cwd });
  },
};

export const configurationProvider: DebugConfigurationProvider = {
  /** With no launch.json the configuration is empty, and the program is the one in the editor. */
  resolveDebugConfiguration(_folder, configuration: Partial<DebugConfiguration>) {
    const defaults = { type: "auph", request: "launch", name: "Debug the current program" };
    if (configuration.program !== undefined) {
      return { ...defaults, ...configuration };
    }
    const document = window.activeTextEditor?.document;
    if (!document || document.isUntitled || !LANGUAGES.includes(document.languageId)) {
      void window.showErrorMessage("To debug, open a saved program in Auphics, Asic, UPL or Brainfuck.");
      return undefined;
    }
    return { ...defaults, ...configuration, program: document.uri.fsPath };
  },

  resolveDebugConfigurationWithSubstitutedVariables(folder, configuration: DebugConfiguration & Partial<Launch>) {
    const { program = "", args = [] } = configuration;
    const settings = readSettings();
    const launch = completeLaunch({ program, args }, settings, folder?.uri.fsPath ?? settings.folder);
    return { ...configuration, ...launch };
  },
};

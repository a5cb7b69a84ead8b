// Runs `auph lsp`.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { commands, window } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { executable, LANGUAGES, libDirOptions } from "./launch";
import { readSettings } from "./settings";

export class LanguageServer {
  private readonly log = window.createOutputChannel("auph", { log: true });
  private client: LanguageClient | undefined;
  /** Starts and stops take turns, so that no server is left behind. */
  private pending = Promise.resolve();

  restart(): Promise<void> {
    return this.afterStopping(() => this.start());
  }

  stop(): Promise<void> {
    return this.afterStopping(() => Promise.resolve());
  }

  private afterStopping(next: () => Promise<void>): Promise<void> {
    const report = (error: unknown) => {
      this.log.error(String(error));
    };
    this.pending = this.pending
      .then(() => this.client?.dispose())
      .catch(report)
      .then(() => {
        this.client = undefined;
        return next();
      })
      .catch(report);
    return this.pending;
  }

  private async start(): Promise<void> {
    const settings = readSettings();
    const command = executable(settings);
    try {
      // The client's own report of a missing executable does not say what to do about it.
      await promisify(execFile)(command, ["lsp", "--help"]);
    } catch (error) {
      void offerSettings(command);
      throw error;
    }
    this.client = new LanguageClient(
      "auph",
      { command, args: ["lsp", ...libDirOptions(settings)], options: { cwd: settings.folder } },
      {
        documentSelector: LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
        outputChannel: this.log,
      },
    );
    await this.client.start();
  }
}

async function offerSettings(command: string): Promise<void> {
  const message = `Cannot run "${command} lsp". Install auph, or set auph.path to where it is.`;
  if (await window.showErrorMessage(message, "Open Settings")) {
    await commands.executeCommand("workbench.action.openSettings", "auph.path");
  }
}

// Runs `auph lsp`.

import { commands, window } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { LANGUAGES, libDirOptions } from "./launch";
import { findExecutable, readSettings } from "./settings";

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
    const command = await findExecutable("lsp").catch((error: unknown) => {
      void offerSettings(error);
      throw error;
    });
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

async function offerSettings(error: unknown): Promise<void> {
  if (await window.showErrorMessage(error instanceof Error ? error.message : String(error), "Open Settings")) {
    await commands.executeCommand("workbench.action.openSettings", "auph.path");
  }
}

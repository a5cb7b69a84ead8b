import { commands, debug, workspace, type ExtensionContext } from "vscode";

import { adapterFactory, configurationProvider } from "./debugger";
import { LanguageServer } from "./language-server";

const server = new LanguageServer();

export function activate(context: ExtensionContext): void {
  context.subscriptions.push(
    debug.registerDebugAdapterDescriptorFactory("auph", adapterFactory),
    debug.registerDebugConfigurationProvider("auph", configurationProvider),
    commands.registerCommand("auph.restartServer", () => server.restart()),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("auph") && server.restart()),
  );
  void server.restart();
}

export function deactivate(): Promise<void> {
  return server.stop();
}

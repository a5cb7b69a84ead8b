// Drives `auph dap` with the client that VS Code's own adapters are tested with.

import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { TestContext } from "node:test";

import { DebugClient } from "@vscode/debugadapter-testsupport";
import type { DebugProtocol } from "@vscode/debugprotocol";

export const THREAD = { threadId: 1 };
/** Only a broken adapter takes this long, however busy the machine is. */
const TIMEOUT_MILLISECONDS = 120_000;

interface LaunchOptions {
  stopOnEntry?: boolean;
  noDebug?: boolean;
  input?: string;
  args?: string[];
}

export class DebugSession {
  readonly client = new DebugClient("auph", "dap", "auph");
  private readonly folder = mkdtempSync(join(tmpdir(), "auph-dap-"));
  private readonly printed = new Map<string, string>();

  /** Starts the adapter, in a new folder with these files. */
  static async start(context: TestContext, files: Record<string, string>): Promise<DebugSession> {
    const session = new DebugSession();
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(session.path(name)), { recursive: true });
      writeFileSync(session.path(name), text);
    }
    session.client.defaultTimeout = TIMEOUT_MILLISECONDS;
    session.client.on("output", ({ body }: DebugProtocol.OutputEvent) => {
      const category = body.category ?? "console";
      session.printed.set(category, session.output(category) + body.output);
    });
    await session.client.start();
    context.after(async () => {
      await session.client.stop();
      rmSync(session.folder, { recursive: true });
    });
    await Promise.all([session.client.waitForEvent("initialized"), session.client.initializeRequest()]);
    return session;
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  output(category = "stdout"): string {
    return this.printed.get(category) ?? "";
  }

  async launch(program: string, options: LaunchOptions = {}): Promise<void> {
    const launch = { program: this.path(program), ...options };
    await this.client.launchRequest(launch);
  }

  /** Launches a program, and stops at its first site. */
  async enter(program: string, options: LaunchOptions = {}): Promise<void> {
    await this.launch(program, { ...options, stopOnEntry: true });
    assert.equal((await this.stop(() => this.client.configurationDoneRequest())).reason, "entry");
  }

  async setBreakpoints(file: string, breakpoints: DebugProtocol.SourceBreakpoint[]) {
    const response = await this.client.setBreakpointsRequest({ source: { path: this.path(file) }, breakpoints });
    return response.body.breakpoints;
  }

  /** Makes a request, and waits for the stop that follows it. */
  async stop(request: () => Promise<unknown>) {
    const [event] = await Promise.all([this.client.waitForEvent("stopped"), request()]);
    return (event as DebugProtocol.StoppedEvent).body;
  }

  /** Makes a request, and returns the exit status of the program that then ends. */
  async exit(request: () => Promise<unknown>): Promise<number> {
    const events = [this.client.waitForEvent("exited"), this.client.waitForEvent("terminated")];
    const [exited] = await Promise.all([...events, request()]);
    return (exited as DebugProtocol.ExitedEvent).body.exitCode;
  }

  async move(command: "continue" | "next" | "stepIn" | "stepOut" | "stepBack" | "reverseContinue") {
    return this.stop(() => this.client.customRequest(command, THREAD));
  }

  async frames(): Promise<DebugProtocol.StackFrame[]> {
    return (await this.client.stackTraceRequest(THREAD)).body.stackFrames;
  }

  /** Each frame as `name:line`, innermost first. */
  async stack(): Promise<string[]> {
    return (await this.frames()).map((frame) => `${frame.name}:${String(frame.line)}`);
  }

  async evaluate(expression: string, level = 0) {
    const frameId = (await this.frames())[level]?.id;
    return (await this.client.evaluateRequest({ expression, frameId })).body;
  }

  async value(expression: string, level = 0): Promise<string> {
    return (await this.evaluate(expression, level)).result;
  }

  /** The parts of a scope or a value, by their names. */
  async open(
    parent: { variablesReference: number } | undefined,
    page: { start?: number; count?: number } = {},
  ): Promise<Record<string, DebugProtocol.Variable>> {
    assert.ok(parent);
    const response = await this.client.variablesRequest({ variablesReference: parent.variablesReference, ...page });
    return Object.fromEntries(response.body.variables.map((variable) => [variable.name, variable]));
  }

  async scope(name: string): Promise<DebugProtocol.Scope | undefined> {
    const response = await this.client.scopesRequest({ frameId: (await this.frames())[0]?.id ?? 0 });
    return response.body.scopes.find((scope) => scope.name === name);
  }

  async watch(parent: { variablesReference: number } | undefined, name: string): Promise<void> {
    await this.open(parent);
    const info = await this.client.dataBreakpointInfoRequest({ variablesReference: parent?.variablesReference, name });
    assert.ok(info.body.dataId, info.body.description);
    const response = await this.client.setDataBreakpointsRequest({ breakpoints: [{ dataId: info.body.dataId }] });
    assert.equal(response.body.breakpoints[0]?.verified, true);
  }
}

export function valuesOf(variables: Record<string, DebugProtocol.Variable>): Record<string, string> {
  return Object.fromEntries(Object.entries(variables).map(([name, { value }]) => [name, value]));
}

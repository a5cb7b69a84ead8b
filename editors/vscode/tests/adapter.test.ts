import assert from "node:assert/strict";
import { test } from "node:test";

import type { DebugProtocol } from "@vscode/debugprotocol";

import { DebugSession, THREAD, valuesOf } from "./debug-session";

const SUM = `sum(#n) = ? #n ≠ 0 {
  #n + sum(#n - 1)
}
input n
total = sum(n)
print total
print total ÷ 2
`;

const TREES = `t = (:<3<)[<12<, <7<];
u = t >++ <3< >++ (:<0<)[<0<, <9<];
libcomin = (:<0<)[<0<, <65<];
||std||putchar;
!<2<;
t = t[<1<, <5<][<3<, <0<];
`;

test("a program runs to its end, with its input and its options", async (context) => {
  const session = await DebugSession.start(context, { "main.asic": SUM });
  await session.launch("main.asic", { input: "10\n", args: ["--notation", "decimal"] });
  assert.equal(await session.exit(() => session.client.configurationDoneRequest()), 0);
  assert.equal(session.output(), "55\n55/2\n");
});

test("a breakpoint with a hit count stops with the stack and the variables", async (context) => {
  const session = await DebugSession.start(context, { "main.asic": SUM });
  await session.launch("main.asic", { input: "13\n" });
  const [set, moved, nowhere] = await session.setBreakpoints("main.asic", [
    { line: 2, hitCondition: "3" },
    { line: 3 },
    { line: 99 },
  ]);
  assert.deepEqual([set?.verified, moved?.line, nowhere?.verified], [true, 4, false]);
  assert.deepEqual((await session.stop(() => session.client.configurationDoneRequest())).hitBreakpointIds, [moved?.id]);

  assert.equal((await session.move("continue")).reason, "breakpoint");
  assert.deepEqual(await session.stack(), ["sum:2", "sum:2", "sum:2", "top level:5"]);
  assert.deepEqual(valuesOf(await session.open(await session.scope("Parameters"))), { "#n": "11 (decimal 6)" });
  assert.deepEqual(valuesOf(await session.open(await session.scope("Globals"))), {
    n: "13 (decimal 8)",
    total: "<not bound>",
  });
  assert.equal(await session.value("#n", 1), "12 (decimal 7)");
});

test("breakpoints that are set before the launch are confirmed after it", async (context) => {
  const session = await DebugSession.start(context, { "main.asic": SUM });
  assert.equal((await session.setBreakpoints("main.asic", [{ line: 6 }]))[0]?.verified, false);
  await session.client.configurationDoneRequest();
  const changed = session.client.waitForEvent("breakpoint");
  await session.stop(() => session.launch("main.asic", { input: "2\n" }));
  assert.equal(((await changed) as DebugProtocol.BreakpointEvent).body.breakpoint.verified, true);
  assert.deepEqual(await session.stack(), ["top level:6"]);
});

test("steps go in, over, out and back, and output is not repeated", async (context) => {
  const session = await DebugSession.start(context, { "main.asic": SUM });
  await session.enter("main.asic", { input: "2\n" });
  const moves = ["next", "stepIn", "stepOut", "next", "stepBack", "stepBack", "stepBack", "next", "next"] as const;
  const tops = [];
  for (const move of moves) {
    await session.move(move);
    tops.push((await session.stack())[0]?.replace("top level", ""));
  }
  assert.deepEqual(tops, [":5", "sum:1", ":6", ":7", ":6", "sum:1", ":5", ":6", ":7"]);
  assert.equal((await session.move("reverseContinue")).reason, "entry");
  assert.equal(await session.exit(() => session.client.continueRequest(THREAD)), 0);
  assert.equal(session.output(), "3\n2̄4\n");
});

test("an error stops with the trees intact, and they open by branch and parent", async (context) => {
  const session = await DebugSession.start(context, { "main.auph": TREES });
  await session.launch("main.auph", { args: ["--audio", "none"] });
  assert.equal((await session.stop(() => session.client.configurationDoneRequest())).reason, "exception");
  assert.match((await session.client.exceptionInfoRequest(THREAD)).body.description ?? "", /the path 3/);
  assert.deepEqual(await session.stack(), ["main:6"]);
  assert.equal(await session.value("t[<1<]"), "0");

  const tree = await session.open(await session.evaluate("u"));
  assert.equal(tree["first parent"]?.value, "9");
  assert.deepEqual(valuesOf(await session.open(tree["left <1<"])), { "left <11<": "0", "right <12<": "7" });
  assert.equal(tree.leaves?.indexedVariables, 8);
  assert.equal(await session.exit(() => session.client.continueRequest(THREAD)), 1);
  assert.deepEqual([session.output(), session.output("console")], ["A", "♪ 0.000 2 dog bark\n"]);
});

test("the source of a built-in library comes from the adapter", async (context) => {
  const session = await DebugSession.start(context, { "main.auph": TREES });
  await session.launch("main.auph");
  await session.client.setFunctionBreakpointsRequest({ breakpoints: [{ name: "putchar" }] });
  await session.stop(() => session.client.configurationDoneRequest());
  const source = (await session.frames())[0]?.source;
  const response = await session.client.sourceRequest({ source, sourceReference: source?.sourceReference ?? 0 });
  assert.match(response.body.content, /auphipr/);
});

test("an endless list pages by members, and its stream is shown", async (context) => {
  const source = "any(#d) = (0, 1, 2, 3, 4)\nall = #any(0)\nroot = 11 ^ (1 ÷ 2)\nprint all\n";
  const session = await DebugSession.start(context, { "main.asic": source });
  await session.launch("main.asic");
  await session.setBreakpoints("main.asic", [{ line: 4 }]);
  await session.stop(() => session.client.configurationDoneRequest());
  assert.match(await session.value("root"), /^…\d{64} \(a stream\)$/);
  assert.deepEqual(valuesOf(await session.open(await session.evaluate("all"), { start: 25, count: 2 })), {
    "[25]": "100 (decimal 25)",
    "[26]": "101 (decimal 26)",
  });
});

test("a watched cell stops the run in both directions", async (context) => {
  const session = await DebugSession.start(context, { "main.b": "😀 +++[>++<-]\n>>+." });
  await session.enter("main.b");
  assert.equal((await session.frames())[0]?.column, 4);
  await session.watch(await session.evaluate("tape"), "cell 1");
  const values = [];
  for (const move of ["continue", "continue", "reverseContinue", "reverseContinue"] as const) {
    assert.equal((await session.move(move)).reason, "data breakpoint");
    values.push(await session.value("cell 1"));
  }
  assert.deepEqual(values, ["2", "4", "2", "0"]);
});

test("a breakpoint on an arrow's definition stops at its calls, and shows the dashes", async (context) => {
  const session = await DebugSession.start(context, {
    "game/Head": "[1:+1]\n[2:O(1)]\n",
    "game/Quiver": "[(:1n]\n[<:1s]\n[<:2e]\n",
  });
  await session.launch("game");
  await session.setBreakpoints("game/Head", [{ line: 2 }]);
  await session.stop(() => session.client.configurationDoneRequest());
  assert.deepEqual(await session.stack(), ["Quiver:3"]);
  const memory = valuesOf(await session.open(await session.scope("Memory")));
  assert.equal(memory.dashes, "a dash from n destroys s arrows in the next 8 launches");
  assert.match(memory.tape ?? "", /^\[1\] 0 /);
});

test("an endless loop answers requests, and can be paused and stepped back from", async (context) => {
  const session = await DebugSession.start(context, { "main.b": "+\n[\n>+<\n]" });
  await session.enter("main.b");
  await session.client.continueRequest(THREAD);
  await assert.rejects(session.frames(), /running/);
  assert.equal((await session.stop(() => session.client.pauseRequest(THREAD))).reason, "pause");
  await session.move("stepBack");

  await session.client.continueRequest(THREAD);
  assert.equal((await session.stop(() => session.setBreakpoints("main.b", [{ line: 3 }]))).reason, "breakpoint");
});

test("the run can be kept at its end, to go back from there", async (context) => {
  const session = await DebugSession.start(context, { "main.b": "+++\n>+" });
  await session.launch("main.b");
  await session.client.setExceptionBreakpointsRequest({ filters: ["end"] });
  await session.stop(() => session.client.configurationDoneRequest());
  assert.equal(await session.value("cell"), "1");
  await session.move("stepBack");
  assert.equal(await session.value("cell"), "0");
});

test("a plain run passes breakpoints, and ends at an error", async (context) => {
  const session = await DebugSession.start(context, { "main.asic": "print 1\nprint 1 ÷ 0\n" });
  await session.launch("main.asic", { noDebug: true, stopOnEntry: true });
  await session.setBreakpoints("main.asic", [{ line: 1 }, { line: 2 }]);
  assert.equal(await session.exit(() => session.client.configurationDoneRequest()), 1);
  assert.match(session.output("stderr"), /main.asic:2/);
});

test("bad requests and broken programs get errors, and the adapter goes on", async (context) => {
  const session = await DebugSession.start(context, { "bad.asic": "x = 1 +\n", "main.asic": SUM, "main.b": "+" });
  const { client } = session;
  await assert.rejects(client.stackTraceRequest(THREAD), /no program has been launched/);
  await assert.rejects(client.customRequest("dance"), /`dance` is not supported/);
  await assert.rejects(client.customRequest("launch", { program: 5 }), /arguments of `launch` are wrong/);
  await assert.rejects(session.launch("missing.asic"), /cannot read/);
  await assert.rejects(session.launch("main.asic", { args: ["--bogus"] }), /--bogus/);
  await assert.rejects(session.launch("main.b", { args: ["--max-memory", "1K"] }), /memory limit/);
  await assert.rejects(session.launch("bad.asic"));
  assert.match(session.output("stderr"), /bad.asic:1/);

  await session.enter("main.asic");
  await assert.rejects(session.value("nothing"), /no variable `nothing`/);
  await assert.rejects(client.scopesRequest({ frameId: 99 }), /no such frame/);
  await assert.rejects(client.variablesRequest({ variablesReference: 99 }), /variablesReference 99/);
  const [refused] = await session.setBreakpoints("main.asic", [{ line: 2, hitCondition: "often" }]);
  assert.match(refused?.message ?? "", /no hit count/);
  assert.deepEqual(await session.stack(), ["top level:4"]);
});

/** Runs and battles in the worker, and the editor's calls beside them. */

import assert from "node:assert/strict";
import { test } from "node:test";

import type { BattleState, Source } from "../src/engine";
import { openSite, source, text, valueOf } from "./testing";

const site = await openSite();
const { page, run } = await site.visit();

const ECHO_INTEGERS = source("upl", "[001:I(1)] [002:O(1)]", "[<:001][<:002][<:001][<:002][<:001][<:002]");

void test("input is asked for after the output so far, and a word may come in pieces", async () => {
  const { output, prompts } = await run(ECHO_INTEGERS, { input: "1" }, { answers: ["2\n", "\n", "34 5\n"] });
  assert.deepEqual([text(output), prompts], ["12345", [0, 2, 2]]);
});

const ENDLESS: Record<string, Source> = {
  "an endless loop": source("auphics", "^PRINT <1<; @<1<; _<1<;"),
  "an endless scan": source("upl", "[001:+1] [002:O(1)] [003:<1] [004:i(0) [<:003]]", "[<:001][<:002][<:004]"),
  "a long operation": source("asic", "print 1\nprint (3 ^ 200000000000) % 12"),
  "a long wait": source("auphics", "^PRINT <1<; WAIT <9223372036854775807<;"),
};
for (const [name, program] of Object.entries(ENDLESS)) {
  void test(`Stop ends ${name}, and the next run works`, async () => {
    const { outcome, output } = await run(program, {}, { stopAfterBytes: 1 });
    assert.deepEqual([outcome.status, text(output)], ["stopped", "1"]);
    assert.equal(text((await run(source("asic", "print 2 * 3"))).output), "11\n");
  });
}

void test("a new run stops the one before", async () => {
  const statuses = await page.evaluate(async (program) => {
    const [first, second] = [engine.run(program, {}, {}), engine.run(program, { inputEnds: true }, {})];
    return [(await first.outcome).status, (await second.outcome).status];
  }, ECHO_INTEGERS);
  assert.deepEqual(statuses, ["stopped", "finished"]);
});

const HUNGRY: Record<string, Source> = {
  recursion: source("asic", "f(#n) = 1 + f(#n + 1)\nprint f(0)"),
  "a list": source("asic", "f(#n) = ? 0 = 0 {\nx = (x, x)\nf(#n)\n}\nx = 1\nf(0)"),
  "a power": source("asic", "print 2 ^ (10 ^ 100)"),
  "a tape": source("upl", "[001:!N 4294967297]", "[<:001]"),
};
for (const [name, program] of Object.entries(HUNGRY)) {
  void test(`${name} reaches the memory limit, even the highest`, async () => {
    for (const memoryBytes of [undefined, 2 ** 40]) {
      const { outcome } = await run(program, { limits: { memoryBytes } });
      assert.equal(outcome.status, "limit");
      assert.match(outcome.report?.text ?? "", /memory/);
    }
  });
}

void test("a program too large to compile ends its worker, and no other call", async () => {
  const [compiled, ran, listed] = await page.evaluate(
    async (small) => {
      const huge = { ...small, files: [{ name: "main.b", text: "+.".repeat(40_000_000) }] };
      return Promise.all([engine.compile(huge), engine.run(huge, {}, {}).outcome, engine.disassemble(small)]);
    },
    source("brainfuck", "+."),
  );
  const report = "Error: the memory limit was reached\n";
  assert.deepEqual([!compiled.ok && compiled.report.text, ran.status, ran.report?.text], [report, "limit", report]);
  assert.ok(listed.ok);
});

void test("without the second module, sounds are captions and a picture fails with the cause", async () => {
  const offline = await site.visit();
  await offline.page.route(/media_bg\.wasm$/, (route) => route.abort());
  const pictures = [{ name: "a.png", bytes: new Uint8Array() }];
  const { captions, notices, outcome } = await offline.run(source("auphics", "!<1<; x = $$;"), { pictures });
  assert.deepEqual(captions, [{ seconds: 0, number: 1, name: "piano" }]);
  assert.match(notices[0]?.text ?? "", /sounds are only captions: cannot load media.wasm/);
  assert.match(outcome.report?.text ?? "", /cannot read the image a.png: cannot load media.wasm/);
});

void test("output ends exactly at its limit", async () => {
  const { outcome, output } = await run(source("brainfuck", "+[.]"), { limits: { outputBytes: 1_000_001 } });
  assert.deepEqual([outcome.status, output.length], ["limit", 1_000_001]);
});

const NESTED: Record<string, (depth: number) => Source> = {
  "Asic's parentheses": (depth) => source("asic", `print ${"(1 * ".repeat(depth)}1${")".repeat(depth)}`),
  "Asic's calls": (depth) => source("asic", `f(#x) = #x\nprint ${"f(".repeat(depth)}1${")".repeat(depth)}`),
  "Auphics's parentheses": (depth) => source("auphics", `^PRINT ${"(<1< * ".repeat(depth)}<1<${")".repeat(depth)};`),
  "Auphics's lookups": (depth) =>
    source("auphics", `t = :<0<; ^PRINT <1< + ${"t[".repeat(depth)}<0<${"]".repeat(depth)};`),
};
for (const [name, nested] of Object.entries(NESTED)) {
  void test(`${name} nest 200 deep, and deeper ones are refused`, async () => {
    const { output, outcome } = await run(nested(200));
    assert.equal(text(output), "1\n", outcome.report?.text);
    assert.match((await run(nested(5000))).outcome.report?.text ?? "", /nest more than 200 deep/);
  });
}

void test("sounds are played in real time, and captioned as they start", async () => {
  const { captions, notices, milliseconds } = await run(source("auphics", "!<2<; WAIT <1500<; !<28<;"));
  assert.deepEqual(notices, []);
  assert.deepEqual(captions, [
    { seconds: 0, number: 2, name: "dog bark" },
    { seconds: 1.5, number: 28, name: "letter H" },
  ]);
  assert.ok(milliseconds >= 2500);
});

void test("offsets count the editor's own text", async () => {
  const program = "\ufeff#!auph\r\n// 𝕩 ÷\r\ncount = 1\r\nprint count + 7";
  const { diagnostics, tokens } = await page.evaluate((it) => engine.analyse(it), source("asic", program));
  const quote = (range?: { from: number; to: number }) => program.slice(range?.from, range?.to);
  assert.equal(quote(diagnostics[0]?.places[0]), "7");
  assert.deepEqual(tokens[0]?.slice(0, 2).map(quote), ["// 𝕩 ÷", "count"]);
  const cursor = [source("asic", program), "main.asic", program.lastIndexOf("ount")] as const;
  assert.equal(quote(await page.evaluate((it) => engine.hover(...it), cursor)), "count");
});

void test("a compiled program can be listed and profiled", async () => {
  const program = source("brainfuck", "+++\n[-\n]");
  const bytecode = valueOf(await page.evaluate((it) => engine.compile(it), program));
  const compiled = { language: "brainfuck", bytecode } as const;
  const listings = await page.evaluate(
    (all) => Promise.all(all.map((it) => engine.disassemble(it))),
    [program, compiled],
  );
  assert.deepEqual(listings.map(valueOf)[0], listings.map(valueOf)[1]);
  const { counts } = (await run(compiled, { profile: true })).outcome;
  assert.deepEqual(
    counts?.map(({ count }) => count),
    [1, 3],
  );
});

void test("a battle reads what is typed, and a restart reads its first input again", async () => {
  const [output, status] = await page.evaluate(
    async (program) => {
      let [output, restarts] = ["", 1];
      const listener = {
        onOutput(text: string) {
          output += text;
        },
        onInputWanted() {
          for (const key of [{ character: "89" }, "backspace", "enter"] as const) battle.press(key);
        },
        onState({ phase }: BattleState) {
          if (phase === "won" && restarts-- > 0) battle.press({ character: "r" });
        },
      };
      const battle = engine.battle(program, document.createElement("canvas"), { auto: true, input: "1 2\n" }, listener);
      const { status } = await battle.outcome;
      return [output, status];
    },
    source("upl", "[001:I(1)] [002:O(1)] [003:!s 600]", "[<:003][<:001][<:002][<:001][<:002][<:001][<:002]"),
  );
  assert.deepEqual([output, status], ["128128", "finished"]);
});

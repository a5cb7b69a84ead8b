/** WebAssembly has its own arithmetic: 32-bit words, other kernels, another FFT, and no wide product. */

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";

import { openSite, source, text } from "./testing";

const { run } = await (await openSite()).visit();

let drawn = 0;

/** Seeded. Some are runs of ones and zeros, which carry furthest. */
function randomInteger(bits: number): bigint {
  const bytes = createHash("shake128", { outputLength: Math.ceil(bits / 8) + 1 })
    .update(String(drawn++))
    .digest();
  const [style = 0] = bytes;
  const digits = style % 4 === 0 ? bytes.map((byte) => (byte < 8 ? 0 : 255)) : bytes;
  const magnitude = BigInt.asUintN(bits, BigInt(`0x${Buffer.from(digits).toString("hex")}`)) | (1n << BigInt(bits - 1));
  return style % 3 === 0 ? -magnitude : magnitude;
}

const floored = (x: bigint, y: bigint) => ((x % y) + y) % y;
const magnitude = (x: bigint) => (x < 0n ? -x : x);
const lines = (numbers: readonly bigint[]) => numbers.map((number) => `${number}\n`).join("");

/** `body` has `x` and `y`, and runs for each pair. */
async function checkAsic(body: string, pairs: [bigint, bigint][], expect: (x: bigint, y: bigint) => bigint[]) {
  const program = `each(#n) = ? #n ≠ 0 {\ninput x\ninput y\n${body}\neach(#n - 1)\n}\ninput n\neach(n)`;
  const input = lines([BigInt(pairs.length), ...pairs.flat()]);
  const { output, outcome } = await run(source("asic", program), { notation: "decimal", input });
  assert.equal(outcome.report?.text, undefined);
  assert.ok(text(output) === lines(pairs.flatMap((pair) => expect(...pair))), body);
}

void test("Asic's integers agree with BigInt at every size", async () => {
  const sizes = [1, 31, 32, 33, 62, 63, 64, 65, 127, 128, 129, 767, 769, 2049, 5121, 12_000, 70_000];
  const pairs = sizes.flatMap((first) =>
    sizes.map((second): [bigint, bigint] => [randomInteger(first), randomInteger(second)]),
  );
  const body = [
    "x + y",
    "x - y",
    "x * y",
    "x % y",
    "(x * y) ÷ y",
    "(x * x) ^ (1 ÷ 2)",
    "((x * 1) ÷ ((10 * y) + 1)) * ((10 * y) + 1)",
  ];
  await checkAsic(body.map((it) => `print ${it}`).join("\n"), pairs, (x, y) => [
    ...[x + y, x - y, x * y, floored(x, y)],
    ...[x, magnitude(x), x],
  ]);
});

void test("Asic's products are exact where they leave a register", async () => {
  const factors = [1n, 2n, 3n, 2n ** 31n - 1n, 2n ** 31n, 2n ** 31n + 1n, 2n ** 53n + 1n, 2n ** 61n];
  const pairs = factors.flatMap((x) =>
    [-1000n, -2n, -1n, 0n, 1n, 2n, 1000n].flatMap((offset): [bigint, bigint][] => {
      const y = 2n ** 62n / x + offset;
      return [
        [x, y],
        [-x, y],
      ];
    }),
  );
  await checkAsic("print x * y\nprint y * 3\nprint y % 12", pairs, (x, y) => [x * y, 3n * y, floored(y, 7n)]);
});

void test("Auphics divides by a constant toward zero", async () => {
  const divisors = [3n, 7n, 1_000_000_007n, 2n ** 63n - 1n];
  // The loop keeps the compiler from working out the answers.
  const program = `
    x = (:<0<)[<0<, <-9223372036854775808<];
    n = (:<0<)[<0<, <200<];
    @n[<0<];
      ${divisors.map((it) => `^PRINT x[<0<] / <${it}<; ^PRINT x[<0<] % <${it}<;`).join("\n")}
      x = x[<0<, x[<0<] * <6364136223846793005< + <1<];
      n = n[<0<, n[<0<] - <1<];
    _n[<0<];`;
  const expected = [];
  for (let [x, n] = [-(2n ** 63n), 200]; n > 0; x = BigInt.asIntN(64, x * 6364136223846793005n + 1n), n--) {
    expected.push(...divisors.flatMap((divisor) => [x / divisor, x % divisor]));
  }
  assert.equal(text((await run(source("auphics", program))).output), lines(expected));
});

void test("UPL divides narrow cells by a constant", async () => {
  const values = [0n, 1n, 6n, 7n, 2n ** 31n, 2n ** 32n - 2n, 2n ** 32n - 1n, randomInteger(32)].map(magnitude);
  for (const divisor of [3n, 7n, 65_537n, 2n ** 32n - 1n]) {
    const head = `[001:!U32] [002:I(1)] [003:/${divisor}] [004:%${divisor}] [005:O(1)] [006:*0] [007:+10] [008:O(0)]`;
    const step = (arrow: string) => `[<:002][<:${arrow}][<:005][<:006][<:007][<:008]`;
    const quiver = `[<:001]${(step("003") + step("004")).repeat(values.length)}`;
    const { output, outcome } = await run(source("upl", head, quiver), { input: lines(values.flatMap((x) => [x, x])) });
    assert.equal(text(output), lines(values.flatMap((x) => [x / divisor, x % divisor])), outcome.report?.text);
  }
});

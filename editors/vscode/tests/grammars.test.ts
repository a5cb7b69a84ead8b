import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { test } from "node:test";

import { contributes } from "../package.json";
import { tokenize } from "./tokenize";

/** For each start of a scope's name, the tokens that have it, joined by spaces. */
async function assertScopes(language: string, text: string, expected: Record<string, string>): Promise<void> {
  const { tokens } = await tokenize(language, text);
  const withScope = (prefix: string) => tokens.filter(({ scope }) => scope.startsWith(prefix)).map(({ text }) => text);
  const found = Object.keys(expected).map((prefix) => [prefix, withScope(prefix).join(" ")]);
  assert.deepEqual(Object.fromEntries(found), expected);
}

test("Auphics", async () => {
  const text = "NOTE a <1<\nb; auphipr = ~[#t[<-12<]#n, #libcomia#m].|~my_1|~abs.r >++ $$;\n@x; ||a||b_c; _auphx + 7;";
  await assertScopes("auphics", text, {
    comment: "NOTE a <1< b ;",
    "constant.numeric": "<-12<",
    "constant.language": "$$",
    "entity.name.namespace": "|~my_1|~abs ||a||b_c",
    "keyword.control": "@ _",
    "keyword.other": "auphipr",
    "keyword.operator": "= >++ +",
    "variable.parameter": "n libcomia m r",
    "variable.other": "t x",
    invalid: "auphx 7",
  });
});

test("Asic numerals, with their overlines and constants", async () => {
  await assertScopes("asic", "x = (1̄2̄3, 4̅, 12'3, 2pi, e4, π, 19, e5, pie, i(2))", {
    "constant.numeric": "1̄2̄3 4̅ 12'3 2 4 2",
    "constant.language": "pi e π i",
    "variable.other": "x e5 pie",
    invalid: "19",
  });
});

test("Asic definitions, calls and ifs", async () => {
  await assertScopes("asic", "σ(a #b) = ? #b ≠ (|c#|) / 2 { // a = b\n  $#σ(1 #b)\n}", {
    "entity.name.function": "σ σ",
    "variable.parameter": "a #b #b c# #b",
    "keyword.control": "? { }",
    "keyword.operator": "= ≠ (| |) / $ #",
    comment: "// a = b",
  });
});

test("an Asic command is a keyword only where the compiler reads one", async () => {
  await assertScopes("asic", "printx // =\nprinter = input\nprinted(1)\nf() = input y\nprint(1)", {
    "keyword.other": "print input print",
    "variable.other": "x printer input y",
    "entity.name.function": "printed f",
  });
});

test("UPL", async () => {
  await assertScopes("upl", "[ a [<:1] b ] [ 0 1:+2 0] [2:!S8]\n[3:i(-1) [(:1N] [ c ]\n[<:2]] [4:O(0)] stray", {
    comment: "[ a [ <:1 ] b ] [ c ]",
    "entity.name.function": "0 1 2 3 1 2 4",
    "constant.numeric": "2 0 8 -1 0",
    "constant.language": "N",
    "keyword.control": "i ( <",
    "keyword.other": "!S O",
    invalid: "stray",
  });
});

test("an unclosed UPL item does not spoil the next", async () => {
  await assertScopes("upl", "[1:i(0) [<:2\n[<:3]\n[4:+1]", {
    "entity.name.function": "1 2 3 4",
    comment: "",
    invalid: "",
  });
});

test("Brainfuck", async () => {
  await assertScopes("brainfuck", "#!/bin/env auph -x\n++ add two [>-<]. #!", {
    comment: "#!/bin/env auph -x add two #!",
    "keyword.operator": "++ -",
    "keyword.control": "[ ]",
    "variable.language": "> <",
    "support.function": ".",
  });
});

test("every example program is coloured to its last character, with nothing invalid", async () => {
  const languages = new Set<string>();
  for (const root of ["../../programs", "../../benches/workloads", "../../compiler/src/auphics/std"]) {
    for (const name of readdirSync(root, { recursive: true, encoding: "utf8" })) {
      const language = contributes.languages.find(
        ({ extensions = [], filenames = [] }) =>
          extensions.includes(extname(name)) || filenames.includes(basename(name)),
      );
      if (language) {
        languages.add(language.id);
        const { tokens, isClosed } = await tokenize(language.id, readFileSync(join(root, name), "utf8"));
        const wrong = tokens.filter(({ scope }) => scope === "" || scope.startsWith("invalid"));
        assert.deepEqual({ name, wrong, isClosed }, { name, wrong: [], isClosed: true });
      }
    }
  }
  assert.equal(languages.size, contributes.languages.length);
});

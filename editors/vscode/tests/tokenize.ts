// Tokenizes with the grammars that the manifest names, by VS Code's own engine.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { loadWASM, OnigScanner, OnigString } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

import { contributes } from "../package.json";

export interface Token {
  text: string;
  /** The innermost scope, without the language's name. Empty for text that no rule matches. */
  scope: string;
}

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner: (patterns) => new OnigScanner(patterns),
    createOnigString: (text) => new OnigString(text),
  })),
  loadGrammar: (scopeName) => {
    const path = contributes.grammars.find((grammar) => grammar.scopeName === scopeName)?.path;
    return Promise.resolve(path === undefined ? null : parseRawGrammar(readFileSync(path, "utf8"), path));
  },
});

/** The tokens that are not blank, and whether every construct was closed. */
export async function tokenize(language: string, text: string): Promise<{ tokens: Token[]; isClosed: boolean }> {
  const grammar = await registry.loadGrammar(`source.${language}`);
  assert.ok(grammar);
  const tokens: Token[] = [];
  let stack = INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, stack);
    stack = result.ruleStack;
    for (const { startIndex, endIndex, scopes } of result.tokens) {
      const scope = scopes.slice(1).at(-1)?.replace(`.${language}`, "") ?? "";
      tokens.push({ text: line.slice(startIndex, endIndex).trim(), scope });
    }
  }
  return { tokens: tokens.filter((token) => token.text !== ""), isClosed: stack.depth === 1 };
}

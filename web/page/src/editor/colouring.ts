/** Shows the compiler's tokens. Between an edit and its analysis, the old ones move with the text. */

import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";

import type { Token, TokenKind } from "../engine";

export const setTokens = StateEffect.define<readonly Token[]>();

const marks = new Map<TokenKind, Decoration>();

function markFor(kind: TokenKind): Decoration {
  const mark = marks.get(kind) ?? Decoration.mark({ class: `token-${kind}` });
  marks.set(kind, mark);
  return mark;
}

export const colouring = StateField.define({
  create: () => Decoration.none,
  update(decorations, transaction) {
    const tokens = transaction.effects.find((effect) => effect.is(setTokens))?.value;
    if (!tokens) return decorations.map(transaction.changes);
    return Decoration.set(tokens.map(({ kind, from, to }) => markFor(kind).range(from, to)));
  },
  provide: (field) => EditorView.decorations.from(field),
});

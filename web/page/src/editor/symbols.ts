/** Typing what keyboards lack: shortcuts for Asic's symbols, and a row of keys on the screen. */

import { EditorSelection } from "@codemirror/state";
import { type Command, type EditorView, keymap } from "@codemirror/view";

import type { Language } from "../engine";
import { LANGUAGES } from "../languages";
import { create } from "../widgets/dom";

const OVERLINE = "\u0304";
const ANY_OVERLINE = /[\u0304\u0305]/g;

function insert(text: string): Command {
  return (view) => {
    view.dispatch(view.state.replaceSelection(text), { scrollIntoView: true, userEvent: "input.type" });
    return true;
  };
}

/** Acts on the selected digits, or else on the one before the cursor. */
const toggleOverline: Command = (view) => {
  const { state } = view;
  const change = state.changeByRange((range) => {
    const lastDigit = /\d[\u0304\u0305]?$/.exec(state.sliceDoc(Math.max(range.to - 2, 0), range.to))?.[0] ?? "";
    const from = range.empty ? range.to - lastDigit.length : range.from;
    const text = state.sliceDoc(from, range.to);
    const plain = text.replace(ANY_OVERLINE, "");
    const hasPlainDigit = /\d(?![\u0304\u0305])/.test(text);
    const toggled = hasPlainDigit ? plain.replace(/\d/g, `$&${OVERLINE}`) : plain;
    const end = from + toggled.length;
    return {
      changes: { from, to: range.to, insert: toggled },
      range: EditorSelection.range(range.empty ? end : from, end),
    };
  });
  view.dispatch(change, { userEvent: "input.type" });
  return true;
};

/** On a Mac, Option with these keys types `÷`, `≠` and a dash, so only the last needs a binding. */
const ASIC_SYMBOLS = [
  { face: "÷", name: "Division sign", key: "Alt-/", run: insert("÷") },
  { face: "≠", name: "Not equal", key: "Alt-=", run: insert("≠") },
  { face: `4${OVERLINE}`, name: "Overline", key: "Alt--", mac: "Alt-–", run: toggleOverline },
];

export const asicShortcuts = keymap.of(ASIC_SYMBOLS);

export function symbolKeys(language: Language, view: EditorView): HTMLElement[] {
  const key = (face: string, run: Command, properties: Partial<HTMLButtonElement>) => {
    const onclick = () => {
      if (!view.state.readOnly) run(view);
      view.focus();
    };
    // The editor keeps the focus, so a phone's keyboard stays up.
    const onmousedown = (event: Event) => event.preventDefault();
    return create("button", { ...properties, onclick, onmousedown }, face);
  };
  const symbols = language === "asic" ? ASIC_SYMBOLS : [];
  return [
    ...symbols.map(({ face, name, run, key: shortcut }) =>
      key(face, run, { ariaLabel: name, title: `${name} (${shortcut.replace("-", " ")})` }),
    ),
    ...Array.from(LANGUAGES[language].touchKeys, (face) => key(face, insert(face), { className: "touch-only" })),
  ];
}

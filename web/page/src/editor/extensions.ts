/** CodeMirror's own features, as this page sets them up. Tab is left to the browser, so the editor is no trap. */

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { nextDiagnostic, previousDiagnostic } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLine,
  highlightActiveLineGutter,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";

function viewing(label: string): Extension {
  return [
    highlightSpecialChars(),
    drawSelection(),
    search({ top: true }),
    // Ctrl-Enter runs the program.
    keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...searchKeymap]),
    EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
  ];
}

export function reading(label: string, textIfEmpty = ""): Extension {
  return [viewing(label), EditorState.readOnly.of(true), placeholder(textIfEmpty)];
}

export function editing(label: string): Extension {
  return [
    viewing(label),
    lineNumbers(),
    highlightActiveLine(),
    highlightActiveLineGutter(),
    history(),
    EditorView.lineWrapping,
    keymap.of([...historyKeymap, { key: "F8", run: nextDiagnostic, shift: previousDiagnostic }]),
  ];
}

/** The compiler's description of what is under the pointer, or at the cursor on Ctrl-I. */

import { type Extension, Prec, StateEffect, StateField } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap, showTooltip, type Tooltip } from "@codemirror/view";

import type { Hover } from "../engine";
import { create } from "../widgets/dom";
import { withCode } from "../widgets/inline-code";

function render({ code, text, comment }: Hover): HTMLElement {
  const paragraphs = text.split("\n\n").filter((paragraph) => paragraph !== "");
  const element = create("div", { className: "hover", role: "status" });
  if (code) element.append(create("pre", {}, code));
  element.append(...paragraphs.map((paragraph) => create("p", {}, ...withCode(paragraph))));
  if (comment) element.append(create("p", { className: "token-comment" }, comment));
  return element;
}

const setCursorTooltip = StateEffect.define<Tooltip | null>();

/** CodeMirror's `activateHover` would not do: it drops its answer if diagnostics arrive first. */
const cursorTooltip = StateField.define<Tooltip | null>({
  create: () => null,
  update(tooltip, { docChanged, selection, effects }) {
    const effect = effects.find((it) => it.is(setCursorTooltip));
    if (effect) return effect.value;
    return docChanged || selection ? null : tooltip;
  },
  provide: (field) => showTooltip.from(field),
});

function closeCursorTooltip(view: EditorView): boolean {
  const wasOpen = view.state.field(cursorTooltip) !== null;
  if (wasOpen) view.dispatch({ effects: setCursorTooltip.of(null) });
  return wasOpen;
}

export function hovers(describe: (offset: number) => Promise<Hover | undefined>): Extension {
  async function tooltipAt(offset: number): Promise<Tooltip | null> {
    const hover = await describe(offset);
    return hover ? { pos: hover.from, end: hover.to, above: true, create: () => ({ dom: render(hover) }) } : null;
  }

  function describeCursor(view: EditorView): boolean {
    const { doc, selection } = view.state;
    void tooltipAt(selection.main.head).then((tooltip) => {
      const isCurrent = view.state.doc === doc && view.state.selection.eq(selection);
      if (isCurrent) view.dispatch({ effects: setCursorTooltip.of(tooltip) });
    });
    return true;
  }

  const keys = keymap.of([
    { key: "Mod-i", run: describeCursor },
    { key: "Escape", run: closeCursorTooltip },
  ]);
  return [
    hoverTooltip((_view, offset, side) => tooltipAt(side < 0 ? Math.max(offset - 1, 0) : offset), {
      hideOnChange: true,
    }),
    cursorTooltip,
    Prec.high(keys),
  ];
}

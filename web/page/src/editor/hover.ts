/** The compiler's description of what is under the pointer, or at the cursor on Ctrl-I. */

import { type Extension, Prec } from "@codemirror/state";
import { activateHover, closeHoverTooltips, hasHoverTooltips, hoverTooltip, keymap } from "@codemirror/view";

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

export function hovers(describe: (offset: number) => Promise<Hover | undefined>): Extension {
  const tooltip = hoverTooltip(
    async (_view, offset, side) => {
      const hover = await describe(side < 0 ? Math.max(offset - 1, 0) : offset);
      if (!hover) return null;
      return { pos: hover.from, end: hover.to, above: true, create: () => ({ dom: render(hover) }) };
    },
    { hideOnChange: true },
  );
  const keys = keymap.of([
    {
      key: "Mod-i",
      run(view) {
        const until = ({ selection }: { selection: unknown }) => selection !== undefined;
        activateHover(view, view.state.selection.main.head, 1, { tooltip, until });
        return true;
      },
    },
    {
      key: "Escape",
      run(view) {
        const wasOpen = hasHoverTooltips(view.state);
        if (wasOpen) view.dispatch({ effects: closeHoverTooltips });
        return wasOpen;
      },
    },
  ]);
  return [tooltip, Prec.high(keys)];
}

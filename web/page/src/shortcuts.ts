/** The keys that work anywhere on the page, unless a dialog is open. */

import type { Runner } from "./run/runner";
import { byId } from "./widgets/dom";

export function setUpShortcuts(runner: Runner): void {
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || document.querySelector("dialog[open]")) return;
    const hasControl = event.ctrlKey || event.metaKey;
    if (event.key === "Escape") runner.stop();
    else if (hasControl && event.key === "Enter") runner.start(event.shiftKey ? "profile" : "run");
    else if (hasControl && event.key === "s") byId("save", HTMLButtonElement).click();
    else return;
    event.preventDefault();
  });
}

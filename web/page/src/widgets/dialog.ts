import { byId } from "./dom";

/** A dialog of index.html, which closes by Esc, by its `.close` buttons, or by a press outside it. */
export function dialogById(id: string): HTMLDialogElement {
  const dialog = byId(id, HTMLDialogElement);
  dialog.setAttribute("closedby", "any");
  for (const button of dialog.querySelectorAll(".close")) button.addEventListener("click", () => dialog.close());
  return dialog;
}

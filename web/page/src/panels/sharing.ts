/** The dialog that gives a link to the open program. */

import { LinkError, toFragment } from "../project/link";
import type { Workspace } from "../project/workspace";
import { dialogById } from "../widgets/dialog";
import { byId, onClick } from "../widgets/dom";
import { showError } from "../widgets/notice";
import { counted } from "../widgets/wording";

/** Chat and mail programs begin to cut links of about this length. */
const LONG_LINK = 4_000;

export function setUpSharing(workspace: Workspace): void {
  const dialog = dialogById("share-dialog");
  const link = byId("link", HTMLInputElement);
  const note = byId("link-note", HTMLParagraphElement);

  onClick("share", async () => {
    try {
      link.value = new URL(`#${await toFragment(workspace.project)}`, location.href).href;
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      showError(error.message);
      return;
    }
    const { length } = link.value;
    note.textContent = length > LONG_LINK ? `It has ${counted(length, "character")}, and some apps may cut it.` : "";
    dialog.showModal();
    link.setSelectionRange(0, length, "backward");
  });
  onClick("copy-link", async () => {
    try {
      await navigator.clipboard.writeText(link.value);
      note.textContent = "Copied.";
    } catch {
      // There is no clipboard over plain HTTP.
      link.select();
      note.textContent = "The browser does not let this page copy. The link is selected, for you to copy.";
    }
  });
}

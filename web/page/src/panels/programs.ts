/** The button that names the open program, and its dialog of examples and saved work. */

import { LANGUAGES } from "../languages";
import { exampleDraft, type Navigation } from "../navigation";
import { exampleIds, summaryOf } from "../project/examples";
import { LINK_PREFIX } from "../project/link";
import { emptyProject } from "../project/project";
import { deleteSaved, type SavedProject, savedProjects } from "../project/storage";
import { Draft, type Saving, type Workspace } from "../project/workspace";
import { dialogById } from "../widgets/dialog";
import { byId, create, icon, onClick } from "../widgets/dom";

const SAVING: Record<Saving, string> = {
  unchanged: "",
  saving: "Saving",
  saved: "Kept in this browser",
  failed: "Not kept: the browser’s storage is full or off. Save it as a file.",
};

/** Enough of a program's text to tell it from another of the same name. */
const EXCERPT_LENGTH = 36;

const DATES = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function originOf({ slot, fragment }: Draft): "Yours" | "Link" | "Examples" {
  if (slot) return "Yours";
  return fragment?.startsWith(LINK_PREFIX) ? "Link" : "Examples";
}

export function setUpPrograms(workspace: Workspace, navigation: Navigation): void {
  const dialog = dialogById("programs-dialog");
  const newButton = onClick("new-program", () => {
    open(new Draft(emptyProject(workspace.project.language)));
    void workspace.save();
  });

  function open(draft: Draft): void {
    dialog.close();
    navigation.open(draft);
  }

  function choice(title: string, detail: string, isOpen: boolean, onclick: () => void): HTMLElement {
    const properties = { className: "choice", ariaCurrent: String(isOpen), onclick };
    return create("button", properties, create("strong", {}, title), create("small", {}, detail));
  }

  function exampleItem(id: string): HTMLElement[] {
    const draft = exampleDraft(id);
    if (!draft) return [];
    const { project } = draft;
    const isOpen = originOf(workspace.draft) === "Examples" && workspace.project.title === project.title;
    return [
      create(
        "li",
        {},
        choice(project.title, summaryOf(project), isOpen, () => open(draft)),
      ),
    ];
  }

  function savedItem(saved: SavedProject): HTMLElement {
    const { id, title, savedAt, files } = saved;
    const start = files[0]?.text.trimStart().slice(0, EXCERPT_LENGTH) ?? "";
    const isOpen = workspace.draft.slot?.id === id;
    const opener = choice(title, `${DATES.format(savedAt)} · ${start}`, isOpen, () => {
      dialog.close();
      if (!isOpen) void navigation.openSaved(id);
    });
    const onclick = () => {
      if (!confirm(`Delete “${title}” from this browser?`)) return;
      void deleteSaved(saved);
      navigation.forget(id);
      fill();
      newButton.focus();
    };
    const deleter = create("button", { className: "quiet", ariaLabel: `Delete ${title}`, onclick }, icon("trash"));
    return create("li", {}, opener, deleter);
  }

  function fill(): void {
    const { language } = workspace.project;
    const saved = savedProjects().filter((project) => project.language === language);
    byId("programs-heading", HTMLHeadingElement).textContent = `${LANGUAGES[language].name} programs`;
    byId("examples", HTMLUListElement).replaceChildren(...exampleIds(language).flatMap(exampleItem));
    byId("saved-programs", HTMLUListElement).replaceChildren(...saved.map(savedItem));
  }

  onClick("programs", () => {
    fill();
    dialog.showModal();
  });
  workspace.on(["open", "saving"], () => {
    const { project, saving } = workspace.draft;
    byId("origin", HTMLElement).textContent = originOf(workspace.draft);
    byId("title", HTMLSpanElement).textContent = project.title;
    document.title = `${project.title} · ${LANGUAGES[project.language].name} · auph playground`;
    Object.assign(byId("saving", HTMLSpanElement), { textContent: SAVING[saving], className: saving });
  });
  addEventListener("beforeunload", (event) => {
    if (workspace.draft.saving === "failed") event.preventDefault();
  });
}

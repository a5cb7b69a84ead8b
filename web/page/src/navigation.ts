/** Which project is open: by the URL's fragment, by the language switch, or from the last visit. */

import type { Language } from "./engine";
import { isLanguage } from "./languages";
import { recall } from "./preferences";
import { findExample, firstExampleId } from "./project/examples";
import { fromFragment, LINK_PREFIX, LinkError } from "./project/link";
import { emptyProject } from "./project/project";
import { Slot } from "./project/storage";
import { Draft, type Workspace } from "./project/workspace";
import { byId } from "./widgets/dom";
import { type Action, hideNotice, showError, showNotice } from "./widgets/notice";

export const FIRST_LANGUAGE: Language = "upl";

export function exampleDraft(id: string): Draft | undefined {
  const example = findExample(id);
  return example && new Draft(example, id);
}

export function firstDraft(language: Language): Draft {
  return exampleDraft(firstExampleId(language)) ?? new Draft(emptyProject(language));
}

export class Navigation {
  readonly #workspace: Workspace;
  /** What each language last had open in this tab, which may be a link that is saved nowhere. */
  readonly #drafts = new Map<Language, Draft>();
  readonly #switch = byId("languages", HTMLFieldSetElement);

  constructor(workspace: Workspace) {
    this.#workspace = workspace;
    workspace.on("change", () => this.#showFragment());
    addEventListener("hashchange", () => void this.#follow(workspace.draft));
    for (const radio of this.#switch.querySelectorAll("input")) {
      radio.addEventListener("change", () => {
        if (isLanguage(radio.value)) void this.#switchTo(radio.value);
      });
    }
  }

  /** Says whether this is a first visit, with no link and no saved work. */
  async start(): Promise<boolean> {
    const last = await this.#load(recall("current"));
    if (location.hash.length > 1 && (await this.#follow(last))) return false;
    const isPlainVisit = location.hash.length <= 1;
    // A damaged link stays in the address bar, where it can be mended.
    this.#show(last ?? new Draft(firstDraft(FIRST_LANGUAGE).project));
    return isPlainVisit && !last;
  }

  open(draft: Draft): void {
    const replaced = this.#drafts.get(draft.project.language);
    const wouldBeLost = replaced !== draft && replaced?.saving === "failed";
    if (wouldBeLost) showNotice("The browser could not keep your last program.", this.#wayBackTo(replaced));
    else hideNotice();
    this.#show(draft);
    this.#showFragment();
  }

  async openSaved(id: string): Promise<void> {
    const draft = await this.#load(id);
    if (draft) this.open(draft);
    else showError("That program has been deleted, in another tab.");
  }

  /** To be told of a saved project that has been deleted. */
  forget(id: string): void {
    for (const [language, draft] of this.#drafts) {
      if (draft.slot?.id === id) this.#drafts.delete(language);
    }
    const { slot, project } = this.#workspace.draft;
    if (slot?.id === id) this.open(firstDraft(project.language));
  }

  async #switchTo(language: Language): Promise<void> {
    const draft = await this.#draftFor(language);
    const isStillChosen = this.#switch.querySelector<HTMLInputElement>(":checked")?.value === language;
    if (isStillChosen) this.open(draft);
  }

  async #draftFor(language: Language): Promise<Draft> {
    return this.#drafts.get(language) ?? (await this.#load(recall(`current.${language}`))) ?? firstDraft(language);
  }

  /** Opens what the fragment names, without running it, and says whether it could. */
  async #follow(previous: Draft | undefined): Promise<boolean> {
    const fragment = location.hash.slice(1);
    if (fragment === "") return false;
    try {
      this.open(await this.#draftAt(fragment));
    } catch (error) {
      if (!(error instanceof LinkError)) throw error;
      showError(error.message);
      return false;
    }
    if (fragment.startsWith(LINK_PREFIX)) {
      const wayBack = previous?.slot && this.#wayBackTo(previous);
      showNotice("This program came in a link. It runs only when you press Run.", wayBack);
    }
    return true;
  }

  #wayBackTo(draft: Draft): Action {
    return { label: `Back to your “${draft.project.title}”`, act: () => this.open(draft) };
  }

  async #draftAt(fragment: string): Promise<Draft> {
    if (fragment.startsWith(LINK_PREFIX)) return new Draft(await fromFragment(fragment), fragment);
    if (isLanguage(fragment)) return this.#draftFor(fragment);
    const example = exampleDraft(fragment);
    if (example) return example;
    throw new LinkError("This link names no program, language or example of this page. Was all of it copied?");
  }

  async #load(id: string | undefined): Promise<Draft | undefined> {
    const loaded = id === undefined ? undefined : await Slot.load(id);
    return loaded && Draft.saved(loaded.project, loaded.slot);
  }

  #show(draft: Draft): void {
    const { language } = draft.project;
    this.#drafts.set(language, draft);
    document.documentElement.dataset.language = language;
    for (const radio of this.#switch.querySelectorAll("input")) radio.checked = radio.value === language;
    this.#workspace.open(draft);
    if (draft.slot?.hasLostBinaries) showError("The browser has dropped this program’s pictures, sounds or bytecode.");
  }

  /** Keeps the URL such that a reload opens the same project. */
  #showFragment(): void {
    const { fragment } = this.#workspace.draft;
    const hash = fragment === undefined ? "" : `#${fragment}`;
    if (location.hash !== hash) history.replaceState(null, "", location.pathname + location.search + hash);
  }
}

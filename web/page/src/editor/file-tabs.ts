/** A tab for each file, and the buttons that add and remove an Auphics library. */

import type { Diagnostic } from "../engine";
import { hasSource } from "../project/project";
import type { Workspace } from "../project/workspace";
import { dialogById } from "../widgets/dialog";
import { byId, create, onClick } from "../widgets/dom";
import { markSelected, onTabChosen } from "../widgets/tabs";

/** A library is shown as a program names it: `auphlib/net/pool.auph` is `||net||pool`. */
function labelOf(name: string): string {
  const path = /^auphlib(\/.*)\.auph$/.exec(name)?.[1];
  return path?.replaceAll("/", "||") ?? name;
}

/** From `||net||pool`, `net/pool` and the like. */
function libraryFile(typed: string): string {
  const parts = typed.split(/[|/~]/).filter((part) => part !== "");
  return `auphlib/${parts.join("/")}.auph`;
}

export class FileTabs {
  readonly #workspace: Workspace;
  readonly #select: (name: string) => void;
  readonly #list = byId("file-tabs", HTMLDivElement);
  readonly #dialog = dialogById("library-dialog");
  readonly #libraryName = byId("library-name", HTMLInputElement);
  readonly #addButton = onClick("add-library", () => this.#askForLibrary());
  readonly #removeButton = onClick("remove-library", () => this.#removeLibrary());
  #names: readonly string[] = [];
  #selected: string | undefined;

  constructor(workspace: Workspace, select: (name: string) => void) {
    this.#workspace = workspace;
    this.#select = select;
    onTabChosen(this.#list, (index) => select(this.#names[index] ?? ""));
    this.#libraryName.form?.addEventListener("submit", () => this.#addLibrary(libraryFile(this.#libraryName.value)));
  }

  show(selected: string | undefined): void {
    const { project } = this.#workspace;
    const names = project.files.map(({ name }) => name);
    if (names.join("\n") !== this.#names.join("\n")) {
      this.#names = names;
      this.#list.replaceChildren(...names.map((name) => create("button", { role: "tab", title: name }, labelOf(name))));
    }
    this.#selected = selected;
    const index = names.indexOf(selected ?? "");
    markSelected(this.#list, index);

    const hasLibraries = project.language === "auphics" && hasSource(project);
    this.#list.hidden = !hasSource(project);
    this.#addButton.hidden = !hasLibraries;
    this.#removeButton.hidden = !hasLibraries || index === 0;
  }

  markErrors(diagnostics: readonly Diagnostic[]): void {
    const errors = diagnostics.filter(({ severity }) => severity === "error");
    const files = new Set(errors.map(({ places }) => places[0]?.file));
    for (const [index, name] of this.#names.entries()) {
      this.#list.children[index]?.classList.toggle("has-errors", files.has(name));
    }
  }

  #askForLibrary(): void {
    this.#libraryName.value = "";
    this.#dialog.showModal();
  }

  #addLibrary(name: string): void {
    const { files } = this.#workspace.project;
    if (!this.#names.includes(name)) this.#workspace.change({ files: [...files, { name, text: "" }] });
    this.#select(name);
  }

  #removeLibrary(): void {
    const { files } = this.#workspace.project;
    const library = files.find(({ name }) => name === this.#selected);
    if (!library || (library.text !== "" && !confirm(`Delete ${labelOf(library.name)} and its text?`))) return;
    this.#workspace.change({ files: files.filter((file) => file !== library) });
    this.#addButton.focus();
  }
}

/** One CodeMirror view, with a state for each file of the open project. */

import { setDiagnostics } from "@codemirror/lint";
import { EditorState, type TransactionSpec } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";

import type { Analysis, Engine, Fix, LineCount, Place, Source, SourceFile } from "../engine";
import { hasSource, sourceOf } from "../project/project";
import type { Workspace } from "../project/workspace";
import { coalesce } from "../widgets/coalesce";
import { byId } from "../widgets/dom";
import { colouring, setTokens } from "./colouring";
import { countGutter, setCounts } from "./counts";
import { editing, reading } from "./extensions";
import { FileTabs } from "./file-tabs";
import { hovers } from "./hover";
import { clearProblems, listProblems, underlinesIn } from "./problems";
import { asicShortcuts, symbolKeys } from "./symbols";

const NO_SOURCE = "This .auphc file has no source. It can still be run, and its bytecode read.";

/** A longer program may have millions of tokens, and taking them would stall the page at each keystroke. */
const MAX_ANALYSED_CHARACTERS = 400_000;
const NO_ANALYSIS: Analysis = { tokens: [], diagnostics: [] };

export class Editor {
  readonly #engine: Engine;
  readonly #workspace: Workspace;
  readonly #view = new EditorView({ parent: byId("source", HTMLDivElement) });
  readonly #tabs: FileTabs;
  /** By file name. Each keeps its own cursor and history. */
  readonly #states = new Map<string, EditorState>();
  #shown: string | undefined;
  /** The files that `#states` holds. */
  #files: readonly SourceFile[] = [];
  readonly #requestAnalysis = coalesce(() => this.#analyse());

  constructor(engine: Engine, workspace: Workspace) {
    this.#engine = engine;
    this.#workspace = workspace;
    this.#tabs = new FileTabs(workspace, (name) => this.#show(name));
    workspace.on("open", () => this.#open());
    workspace.on("change", () => this.#followFiles());
  }

  /** Whether `reveal` has something to show. */
  has(place: Place): boolean {
    return this.#states.has(place.file);
  }

  reveal(place: Place): void {
    if (!this.has(place)) return;
    this.#show(place.file);
    const { doc } = this.#view.state;
    const line = doc.line(Math.min(place.line, doc.lines));
    // The text may have changed since a run, or have had other line ends in it.
    const anchor = place.from >= line.from && place.from <= line.to ? place.from : line.from;
    this.#view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    this.#view.focus();
  }

  showCounts(all: readonly LineCount[]): void {
    const highest = all.reduce((most, { file, count }) => (this.#states.has(file) ? Math.max(most, count) : most), 0);
    for (const name of this.#states.keys()) {
      this.#update(name, { effects: setCounts.of({ counts: all.filter(({ file }) => file === name), highest }) });
    }
  }

  #open(): void {
    const { project } = this.#workspace;
    this.#states.clear();
    this.#shown = undefined;
    this.#files = [];
    clearProblems();
    byId("symbols", HTMLDivElement).replaceChildren(...symbolKeys(project.language, this.#view));
    if (!hasSource(project)) {
      this.#view.setState(EditorState.create({ extensions: [reading("Source", NO_SOURCE), EditorView.lineWrapping] }));
    }
    this.#followFiles();
  }

  /** Catches up with the project, whose files may have been edited, added or removed. */
  #followFiles(): void {
    const { files } = this.#workspace.project;
    if (files === this.#files) return;
    this.#files = files;

    for (const name of this.#states.keys()) {
      if (!files.some((file) => file.name === name)) this.#states.delete(name);
    }
    for (const file of files) {
      if (!this.#states.has(file.name)) this.#states.set(file.name, this.#newState(file));
    }
    this.#show(this.#states.has(this.#shown ?? "") ? this.#shown : files[0]?.name);
    this.#requestAnalysis();
  }

  #newState({ name, text }: SourceFile): EditorState {
    const extensions = [
      countGutter,
      editing(`Source of ${name}`),
      colouring,
      hovers((offset) => this.#engine.hover(this.#source(), name, offset)),
      this.#workspace.project.language === "asic" ? asicShortcuts : [],
      EditorView.updateListener.of((update) => this.#onUpdate(name, update)),
    ];
    return EditorState.create({ doc: text, extensions });
  }

  #onUpdate(name: string, { state, docChanged }: ViewUpdate): void {
    this.#states.set(name, state);
    if (!docChanged) return;
    const { files } = this.#workspace.project;
    const edited = { name, text: state.doc.toString() };
    this.#workspace.change({ files: files.map((file) => (file.name === name ? edited : file)) });
    this.showCounts([]);
  }

  #show(name: string | undefined): void {
    const state = this.#states.get(name ?? "");
    if (state && name !== this.#shown) {
      this.#shown = name;
      this.#view.setState(state);
      this.#view.dispatch({ scrollIntoView: true });
    }
    this.#tabs.show(name);
  }

  #update(name: string, change: TransactionSpec): void {
    const state = this.#states.get(name);
    if (name === this.#shown) this.#view.dispatch(change);
    else if (state) this.#states.set(name, state.update(change).state);
  }

  /** The project with the editor's line ends, so that the compiler's offsets are the editor's. */
  #source(): Source {
    const files = this.#files.map(({ name, text }) => ({ name, text: text.replace(/\r\n?/g, "\n") }));
    return { ...sourceOf(this.#workspace.project), files, assets: undefined };
  }

  async #analyse(): Promise<void> {
    const files = this.#files;
    if (files.length === 0) return;
    const isTooLong = files.reduce((sum, { text }) => sum + text.length, 0) > MAX_ANALYSED_CHARACTERS;
    const { tokens, diagnostics } = isTooLong ? NO_ANALYSIS : await this.#engine.analyse(this.#source());
    if (files !== this.#files) return;

    for (const [index, { name }] of files.entries()) {
      const state = this.#states.get(name);
      if (state) this.#update(name, setDiagnostics(state, underlinesIn(name, diagnostics)));
      this.#update(name, { effects: setTokens.of(tokens[index] ?? []) });
    }
    this.#tabs.markErrors(diagnostics);
    if (isTooLong) {
      clearProblems("Too long to colour and check as you type. Run checks it.");
      return;
    }
    listProblems(diagnostics, {
      reveal: (place) => this.reveal(place),
      // The list outlasts an edit for a moment, and then its offsets are wrong.
      fix: (fix) => files === this.#files && this.#apply(fix),
    });
  }

  #apply({ edits }: Fix): void {
    for (const name of this.#states.keys()) {
      const changes = edits
        .filter(({ file }) => file === name)
        .map(({ from, to, text }) => ({ from, to, insert: text }));
      if (changes.length === 0) continue;
      this.#show(name);
      this.#view.dispatch({ changes });
    }
    this.#view.focus();
  }
}

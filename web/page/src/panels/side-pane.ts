/** The reference, which index.html holds, and the bytecode, which is listed only while it is shown. */

import { EditorState } from "@codemirror/state";
import { Decoration, EditorView, MatchDecorator, ViewPlugin } from "@codemirror/view";

import { reading } from "../editor/extensions";
import type { Engine } from "../engine";
import { programOf } from "../project/project";
import type { Workspace } from "../project/workspace";
import type { Runner } from "../run/runner";
import { coalesce } from "../widgets/coalesce";
import { byId, onClick } from "../widgets/dom";
import { markSelected, onTabChosen } from "../widgets/tabs";

/** Listing optimises the program, which would hold up the diagnostics while the visitor types. */
const TYPING_PAUSE_MS = 400;

/** A listing quotes the source after a semicolon. */
const quotedSource = new MatchDecorator({ regexp: / ; .*/g, decoration: Decoration.mark({ class: "token-comment" }) });
const dimmedSource = ViewPlugin.define((view) => ({ view }), {
  decorations: ({ view }) => quotedSource.createDeco(view),
});

/** The pane can cover the input and the output, until a run needs them. */
function setUpEnlarging(runner: Runner): void {
  const button = onClick("enlarge", () => (button.ariaPressed = String(button.ariaPressed !== "true")));
  runner.onStart = () => (button.ariaPressed = "false");
}

export function setUpSidePane(engine: Engine, workspace: Workspace, runner: Runner): void {
  setUpEnlarging(runner);
  const tabs = byId("side-tabs", HTMLDivElement);
  const reference = byId("reference", HTMLDivElement);
  const bytecode = byId("bytecode", HTMLDivElement);
  const optimised = byId("optimised", HTMLInputElement);
  // CodeMirror draws only the lines in view, so a listing may be of any length.
  const view = new EditorView({ parent: bytecode });
  const extensions = [reading("Bytecode"), dimmedSource];
  const show = (doc: string) => view.setState(EditorState.create({ doc, extensions }));

  const list = coalesce(async () => {
    if (bytecode.hidden) return;
    const { project } = workspace;
    optimised.disabled = project.binaries.bytecode !== undefined;
    const result = await engine.disassemble(programOf(project), { optimize: optimised.checked });
    if (project === workspace.project) show(result.ok ? result.value : result.report.text);
  });

  onTabChosen(tabs, (index) => {
    markSelected(tabs, index);
    reference.hidden = index !== 0;
    bytecode.hidden = byId("listing-options", HTMLLabelElement).hidden = index !== 1;
    list();
  });
  optimised.addEventListener("change", list);
  workspace.on("open", () => {
    reference.scrollTop = 0;
    show("");
    list();
  });
  let timer: number | undefined;
  workspace.on("change", () => {
    clearTimeout(timer);
    timer = window.setTimeout(list, TYPING_PAUSE_MS);
  });
}

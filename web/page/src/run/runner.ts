/** Starts and stops runs and battles, and shows what they do. */

import type { Editor } from "../editor/editor";
import type { BattleListener, BattleState, BinaryFile, Engine, Run, RunListener } from "../engine";
import { hasSource, programOf, sourceOf } from "../project/project";
import type { Workspace } from "../project/workspace";
import { byId, onClick } from "../widgets/dom";
import { counted } from "../widgets/wording";
import { BattleView } from "./battle-view";
import { addCaption, clearCaptions } from "./captions";
import { Output } from "./output";
import type { PicturePad } from "./picture-pad";
import { Prompt } from "./prompt";
import { addWarnings, clearReports, showFailure } from "./reports";
import { setOutcome, setStatus } from "./status";

type Running = Omit<Run, "givePicture"> & Partial<Pick<Run, "givePicture">>;

function describe({ phase, blocked }: BattleState): string {
  const arrows = `${counted(blocked, "arrow")} blocked`;
  return {
    ready: "Get ready",
    fighting: "In battle",
    paused: "Paused",
    won: `Victory: ${arrows}`,
    hit: `Hit, with ${arrows}`,
  }[phase];
}

export class Runner {
  /** Called when the visitor asks for a run. */
  onStart: (() => void) | undefined;
  readonly #engine: Engine;
  readonly #workspace: Workspace;
  readonly #editor: Editor;
  readonly #output = new Output();
  readonly #battleView = new BattleView();
  readonly #prompt: Prompt;
  #running: Running | undefined;
  /** Rises with each reset, so that whatever an earlier run still says is ignored. */
  #generation = 0;

  constructor(engine: Engine, workspace: Workspace, editor: Editor, pad: PicturePad) {
    this.#engine = engine;
    this.#workspace = workspace;
    this.#editor = editor;
    this.#prompt = new Prompt({
      line: (text) => this.#giveInput(text),
      endOfInput: (text) => {
        this.#giveInput(text);
        this.#running?.endInput();
        this.#prompt.hide();
      },
      picture: () => this.#givePicture(pad.picture),
      noPicture: () => this.#givePicture(null),
    });
    pad.onLoaded = () => {
      if (this.#prompt.wantsPicture) this.#givePicture(pad.picture);
    };
    workspace.on("open", () => this.#reset());
    byId("source", HTMLDivElement).addEventListener("beforeinput", () => (this.#prompt.mayTakeFocus = false));

    onClick("run", () => this.start("run"));
    onClick("profile", () => this.start("profile"));
    onClick("play", () => this.start("battle"));
    onClick("restart", () => this.start("battle"));
    onClick("stop", () => this.stop());
  }

  /** As the visitor asks: with the settings checked, and the output brought into view. */
  start(mode: "run" | "profile" | "battle"): void {
    this.onStart?.();
    if (!byId("settings", HTMLFormElement).reportValidity()) return;
    if (mode === "battle") this.#battle();
    else this.run({ profile: mode === "profile" });
    byId("output-pane", HTMLElement).scrollIntoView({ block: "nearest" });
  }

  stop(): void {
    this.#running?.stop();
  }

  run({ profile }: { profile: boolean }): void {
    this.#reset();
    const { project } = this.#workspace;
    const { notation, digits } = project.settings;
    const { picture } = project.binaries;
    const options = { ...this.#commonOptions(), notation, digits, profile, pictures: picture ? [picture] : [] };
    const program = profile && hasSource(project) ? sourceOf(project) : programOf(project);
    const listener: RunListener = {
      ...this.#commonListener(),
      onCaption: this.#guarded(addCaption),
      onPictureWanted: this.#guarded(() => {
        this.#prompt.askForPicture();
        this.#wait("Waiting for a picture");
      }),
    };
    void this.#follow(this.#engine.run(program, options, listener));
  }

  #battle(): void {
    this.#reset();
    const options = { ...this.#commonOptions(), auto: byId("auto", HTMLInputElement).checked };
    const listener: BattleListener = {
      ...this.#commonListener(),
      onState: this.#guarded((state) => {
        this.#battleView.update(state);
        if (state.wantsInput) return;
        this.#prompt.hide();
        setStatus(state.phase === "fighting" ? "running" : "waiting", describe(state));
      }),
    };
    const battle = this.#engine.battle(programOf(this.#workspace.project), this.#battleView.canvas, options, listener);
    this.#battleView.show(battle);
    void this.#follow(battle);
  }

  #commonOptions() {
    const { input, seed } = this.#workspace.project.settings;
    return { input, inputEnds: input !== "", seed: seed === "" ? undefined : seed };
  }

  #commonListener(): Pick<RunListener, "onOutput" | "onNotice" | "onInputWanted"> {
    return {
      onOutput: this.#guarded((text, bytes) => this.#output.print(text, bytes)),
      onNotice: this.#guarded((report) => addWarnings(report, this.#editor)),
      onInputWanted: this.#guarded(() => {
        this.#prompt.askForLine();
        this.#wait("Waiting for input");
      }),
    };
  }

  /** `listener`, for as long as this run is the one shown. */
  #guarded<Arguments extends unknown[]>(listener: (...all: Arguments) => void): (...all: Arguments) => void {
    const generation = this.#generation;
    return (...all) => {
      if (generation === this.#generation) listener(...all);
    };
  }

  async #follow(running: Running): Promise<void> {
    const generation = this.#generation;
    const { files } = this.#workspace.project;
    this.#running = running;
    setStatus("running", "Running");
    const outcome = await running.outcome;
    if (generation !== this.#generation) return;

    this.#end();
    this.#output.flush();
    if (outcome.report) showFailure(outcome.report, this.#editor);
    if (outcome.counts && files === this.#workspace.project.files) this.#editor.showCounts(outcome.counts);
    setOutcome(outcome);
  }

  #wait(status: string): void {
    this.#output.flush();
    setStatus("waiting", status);
  }

  /** The prompt stays, as a terminal's does, so that more can be typed ahead. */
  #giveInput(text: string): void {
    this.#output.echo(text);
    this.#running?.giveInput(text);
    setStatus("running", "Running");
  }

  #givePicture(picture: BinaryFile | null): void {
    this.#prompt.hide();
    this.#running?.givePicture?.(picture);
    setStatus("running", "Running");
  }

  #end(): void {
    this.#running = undefined;
    this.#prompt.hide();
    this.#battleView.hide();
  }

  #reset(): void {
    this.#generation += 1;
    this.stop();
    this.#end();
    this.#prompt.mayTakeFocus = true;
    this.#output.clear();
    this.#editor.showCounts([]);
    clearReports();
    clearCaptions();
    setStatus("idle", "");
  }
}

/** The battle's canvas and controls. The engine has the rules and draws; this turns keys and touches into presses. */

import type { Battle, BattleKey, BattleState, Side } from "../engine";
import { byId, onClick } from "../widgets/dom";

const SIDES: readonly Side[] = ["north", "east", "south", "west"];

const NAMED_KEYS: Partial<Record<string, BattleKey>> = {
  ArrowUp: "north",
  ArrowRight: "east",
  ArrowDown: "south",
  ArrowLeft: "west",
  PageUp: "page-up",
  PageDown: "page-down",
  Enter: "enter",
  Backspace: "backspace",
};

const PAUSE: BattleKey = { character: "p" };
const END_OF_INPUT: BattleKey = { character: "\u0004" };

/** Tab, Esc and shortcuts are left to the page. */
function keyOf({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): BattleKey | undefined {
  if (ctrlKey && key === "d") return END_OF_INPUT;
  if (ctrlKey || metaKey || altKey) return undefined;
  return NAMED_KEYS[key] ?? (/^.$/u.test(key) ? { character: key } : undefined);
}

/** The side of the heart, which is in the middle, that a pointer is on. */
function sideOf({ clientX, clientY }: PointerEvent, canvas: Element): Side {
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const [x, y] = [clientX - left - width / 2, clientY - top - height / 2];
  if (Math.abs(x) > Math.abs(y)) return x > 0 ? "east" : "west";
  return y > 0 ? "south" : "north";
}

export class BattleView {
  readonly canvas = byId("battle-canvas", HTMLCanvasElement);
  readonly #root = byId("battle", HTMLDivElement);
  readonly #pauseButton = onClick("pause", () => this.#togglePause());
  #battle: Battle | undefined;
  #state: BattleState | undefined;

  constructor() {
    this.canvas.addEventListener("keydown", (event) => {
      const key = keyOf(event);
      if (key === undefined) return;
      event.preventDefault();
      this.#battle?.press(key);
    });
    for (const type of ["pointerdown", "pointermove"] as const) {
      this.canvas.addEventListener(type, (event) => {
        if (event.buttons !== 0) this.#battle?.press(sideOf(event, this.canvas));
      });
    }
    for (const side of SIDES) {
      const turn = () => this.#battle?.press(side);
      // A click comes only when the finger lifts, which is too late for a game.
      onClick(`turn-${side}`, turn).addEventListener("pointerdown", turn);
    }
    document.addEventListener("visibilitychange", () => {
      if (document.hidden && this.#state?.phase === "fighting") this.#togglePause();
    });
  }

  show(battle: Battle): void {
    this.#battle = battle;
    this.#root.hidden = false;
    this.canvas.focus({ preventScroll: true });
  }

  update(state: BattleState): void {
    this.#state = state;
    this.#root.dataset.phase = state.phase;
    this.#pauseButton.textContent = state.phase === "paused" ? "Resume" : "Pause";
  }

  hide(): void {
    if (this.#root.contains(document.activeElement)) byId("play", HTMLButtonElement).focus({ preventScroll: true });
    this.#battle = this.#state = undefined;
    this.#root.hidden = true;
    delete this.#root.dataset.phase;
  }

  #togglePause(): void {
    // While input is wanted, the key would be typed.
    if (this.#state?.wantsInput) return;
    this.#battle?.press(PAUSE);
    this.canvas.focus({ preventScroll: true });
  }
}

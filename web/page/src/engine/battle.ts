/** Keeps a battle's time by the browser's animation frames, so that it stands still in a hidden tab. */

import type { Session, SessionListener } from "./session";
import type { Battle, BattleKey, BattleListener, BattleState } from "./types";

const WIDTH = 640;
const HEIGHT = 480;
const FRAME_MILLISECONDS = 1000 / 60;
/** After a stall the game loses time, and does not rush arrows past the player. */
const MAX_FRAMES_AT_ONCE = 4;

export function showBattle(
  start: (listener: SessionListener) => Session,
  canvas: HTMLCanvasElement,
  listener: BattleListener,
): Battle {
  [canvas.width, canvas.height] = [WIDTH, HEIGHT];
  const context = canvas.getContext("2d");
  const keys: BattleKey[] = [];
  let shown: BattleState | undefined;
  let isDrawing = false;
  /** The time up to which frames have been asked for. */
  let gameTime = -Infinity;

  const session = start({
    onOutput: (text, bytes) => listener.onOutput?.(text, bytes),
    onNotice: (report) => listener.onNotice?.(report),
    onCaption: (caption) => listener.onCaption?.(caption),
    onFrame(rgba, state) {
      isDrawing = false;
      context?.putImageData(new ImageData(new Uint8ClampedArray(rgba.buffer), WIDTH, HEIGHT), 0, 0);
      const before = shown;
      shown = state;
      if (JSON.stringify(state) !== JSON.stringify(before)) listener.onState?.(state);
      if (state.wantsInput && !before?.wantsInput) listener.onInputWanted?.();
    },
  });

  function tick(time: number): void {
    if (session.isOver) return;
    requestAnimationFrame(tick);
    gameTime = Math.max(gameTime, time - MAX_FRAMES_AT_ONCE * FRAME_MILLISECONDS);
    // Rounding keeps a 60 Hz display at one frame a tick, in spite of jitter.
    const count = Math.round((time - gameTime) / FRAME_MILLISECONDS);
    if (isDrawing || count < 1) return;
    gameTime += count * FRAME_MILLISECONDS;
    isDrawing = true;
    session.send({ type: "frames", count, keys: keys.splice(0) });
  }
  requestAnimationFrame(tick);

  return {
    outcome: session.outcome,
    press: (key) => void keys.push(key),
    giveInput: (input) => session.send({ type: "input", input }),
    endInput: () => session.send({ type: "end-input" }),
    stop: () => session.stop(),
  };
}

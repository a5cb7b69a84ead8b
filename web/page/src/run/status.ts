/** How a run is going. */

import type { Outcome } from "../engine";
import { byId } from "../widgets/dom";

type State = "idle" | "running" | "waiting" | Outcome["status"];

const ENDINGS: Record<Outcome["status"], string> = {
  finished: "Finished",
  error: "Ended in an error",
  refused: "Did not compile",
  limit: "Reached a limit",
  stopped: "Stopped",
};

const pane = byId("output-pane", HTMLElement);
const status = byId("status", HTMLSpanElement);
const output = byId("output", HTMLPreElement);
const stopButton = byId("stop", HTMLButtonElement);

export function setStatus(state: State, text: string): void {
  pane.dataset.state = state;
  if (status.textContent !== text) status.textContent = text;
  // A screen reader waits for a pause, and does not read a flood as it comes.
  output.ariaBusy = String(state === "running");
  // Not `disabled`, which would drop the focus of whoever has just pressed it.
  stopButton.ariaDisabled = String(state !== "running" && state !== "waiting");
}

export function setOutcome({ status: state, seconds }: Outcome): void {
  const time = seconds < 1 ? `${Math.max(Math.round(seconds * 1000), 1)} ms` : `${seconds.toFixed(2)} s`;
  setStatus(state, state === "finished" ? `${ENDINGS[state]} in ${time}` : ENDINGS[state]);
}

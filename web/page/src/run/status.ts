/** How a run is going, and what the engine has reported of it. */

import type { Outcome, Place, Report } from "../engine";
import { byId, create } from "../widgets/dom";
import { withCode } from "../widgets/inline-code";

type State = "idle" | "running" | "waiting" | Outcome["status"];

const MAX_REPORTS = 20;

const ENDINGS: Record<Outcome["status"], string> = {
  finished: "Finished",
  error: "Ended in an error",
  refused: "Did not compile",
  limit: "Reached a limit",
  stopped: "Stopped",
};

const pane = byId("output-pane", HTMLElement);
const status = byId("status", HTMLSpanElement);
const reports = byId("reports", HTMLDivElement);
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

export interface Places {
  has(place: Place): boolean;
  reveal(place: Place): void;
}

export function addReport(kind: "warning" | "error", { text, diagnostics }: Report, places: Places): void {
  if (kind === "warning" && reports.childElementCount >= MAX_REPORTS) return;
  const [message = "", ...quoted] = text.trimEnd().split("\n");
  const report = create("div", { className: `report ${kind}` }, create("p", {}, ...withCode(message)));
  if (quoted.length > 0) report.append(create("pre", { tabIndex: 0 }, quoted.join("\n")));
  const place = diagnostics[0]?.places.find((it) => places.has(it));
  if (place)
    report.append(create("button", { onclick: () => places.reveal(place) }, `Go to ${place.file}:${place.line}`));
  reports.append(report);
}

export function clearReports(): void {
  reports.replaceChildren();
}

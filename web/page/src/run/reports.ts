/** A run's warnings, above its output, and its errors, below it, as the command prints them. */

import type { Diagnostic, Place, Report } from "../engine";
import { byId, create } from "../widgets/dom";
import { withCode } from "../widgets/inline-code";

/** How much of the output stays in view above an error. */
const CONTEXT_PIXELS = 48;

const warnings = byId("warnings", HTMLDivElement);
const reports = byId("reports", HTMLDivElement);
const scroller = byId("console", HTMLDivElement);

interface Places {
  has(place: Place): boolean;
  reveal(place: Place): void;
}

function box(message: string, diagnostic: Diagnostic | undefined, places: Places): HTMLElement {
  const [heading = "", ...quoted] = message.split("\n");
  const severity = heading.startsWith("Error: ") ? "error" : "warning";
  const element = create("div", { className: `report ${severity}` }, create("p", {}, ...withCode(heading)));
  if (quoted.length > 0) element.append(create("pre", { tabIndex: 0 }, quoted.join("\n")));
  const place = diagnostic?.places.find((it) => places.has(it));
  if (place && heading.includes(diagnostic?.message ?? "")) {
    element.append(create("button", { onclick: () => places.reveal(place) }, `Go to ${place.file}:${place.line}`));
  }
  return element;
}

function boxes({ text, diagnostics }: Report, places: Places): HTMLElement[] {
  // Quoted source is always indented, so it cannot start a message.
  const messages = text.trimEnd().split(/\n(?=Error: |Warning: )/);
  return messages.map((message, index) => box(message, diagnostics[index], places));
}

export function addWarnings(report: Report, places: Places): void {
  warnings.append(...boxes(report, places));
}

export function showFailure(report: Report, places: Places): void {
  reports.replaceChildren(...boxes(report, places));
  const top = (element: Element) => element.getBoundingClientRect().top;
  scroller.scrollTop += top(reports.querySelector(".error") ?? reports) - top(scroller) - CONTEXT_PIXELS;
}

export function clearReports(): void {
  warnings.replaceChildren();
  reports.replaceChildren();
}

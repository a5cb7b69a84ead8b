/** The compiler's diagnostics: underlined in the text, and listed below it. */

import type { Diagnostic as Underline } from "@codemirror/lint";

import type { Diagnostic, Fix, Place } from "../engine";
import { byId, create, icon } from "../widgets/dom";
import { withCode } from "../widgets/inline-code";
import { counted } from "../widgets/wording";

const MAX_LISTED = 50;
const MAX_UNDERLINED = 500;

const summary = byId("problem-summary", HTMLSpanElement);
const list = byId("problems", HTMLUListElement);

function explanation({ message, hint, places }: Diagnostic): HTMLElement {
  const details = [places[0]?.label, hint].flatMap((detail) => (detail ? [detail] : []));
  const small = create("small", {}, ...withCode(details.join(" · ")));
  return create("span", { className: "explanation" }, ...withCode(message), small);
}

export function underlinesIn(file: string, diagnostics: readonly Diagnostic[]): Underline[] {
  return diagnostics.slice(0, MAX_UNDERLINED).flatMap((diagnostic) => {
    const { severity, message, places } = diagnostic;
    const [place] = places;
    if (place?.file !== file) return [];
    return [{ from: place.from, to: place.to, severity, message, renderMessage: () => explanation(diagnostic) }];
  });
}

interface Actions {
  reveal(place: Place): void;
  fix(fix: Fix): void;
}

function item(diagnostic: Diagnostic, actions: Actions): HTMLElement {
  const { severity, places, fixes = [] } = diagnostic;
  const [place] = places;
  const where = create("span", { className: "where" }, place ? `${place.file}:${place.line}` : "");
  const properties = { className: `problem ${severity}`, onclick: () => place && actions.reveal(place) };
  const fixButtons = fixes.map((fix) =>
    create("button", { className: "fix", onclick: () => actions.fix(fix) }, create("span", {}, ...withCode(fix.title))),
  );
  return create("li", {}, create("button", properties, icon(severity), explanation(diagnostic), where), ...fixButtons);
}

export function listProblems(diagnostics: readonly Diagnostic[], actions: Actions): void {
  const errors = diagnostics.filter(({ severity }) => severity === "error").length;
  const warnings = diagnostics.length - errors;
  const parts = [errors > 0 && counted(errors, "error"), warnings > 0 && counted(warnings, "warning")];
  const text = parts.filter(Boolean).join(", ") || "No problems";
  // A screen reader would say it again at every keystroke.
  if (summary.textContent !== text) summary.textContent = text;
  summary.dataset.severity = diagnostics[0]?.severity ?? "none";

  list.replaceChildren(...diagnostics.slice(0, MAX_LISTED).map((diagnostic) => item(diagnostic, actions)));
}

/** For a program that has not been checked. */
export function clearProblems(reason = ""): void {
  if (summary.textContent !== reason) summary.textContent = reason;
  delete summary.dataset.severity;
  list.replaceChildren();
}

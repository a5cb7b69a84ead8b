/** Reports on what goes wrong outside the compiler and the program. */

import type { Diagnostic, Report } from "./types";

export function reportOf(severity: Diagnostic["severity"], message: string): Report {
  const heading = severity === "error" ? "Error" : "Warning";
  return { diagnostics: [{ severity, message, places: [] }], text: `${heading}: ${message}\n` };
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Why a worker has died. The two messages about memory are from `web/src/boundary.rs`. */
export function explainCrash(cause: string): { isLimit: boolean; report: Report } {
  const limit =
    /the memory limit was reached|the browser has no more memory to give/.exec(cause)?.[0] ??
    (/call stack size|too much recursion/.test(cause) ? "the program nests too deeply for this browser" : undefined);
  return { isLimit: limit !== undefined, report: reportOf("error", limit ?? `the engine has failed: ${cause}`) };
}

export function causeOf(report: Report): string {
  return report.diagnostics[0]?.message ?? report.text;
}

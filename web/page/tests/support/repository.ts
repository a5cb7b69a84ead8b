/** The repository's files, and the native command to compare the page with. */

import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

export function repositoryPath(path: string): string {
  return fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
}

export function repositoryText(path: string): string {
  return readFileSync(repositoryPath(path), "utf8");
}

export function auphPath(): string {
  const built = ["target/release/auph", "target/debug/auph"].map(repositoryPath).find((path) => existsSync(path));
  const path = process.env.AUPH ?? built;
  if (path === undefined) throw new Error("The auph command is not built. Build it, or name it in $AUPH.");
  return path;
}

/** Runs the command, and gives what it printed. */
export function auph(...args: string[]): string {
  return execFileSync(auphPath(), args, { encoding: "utf8" });
}

/** Small things to remember between visits. Where storage is denied they are forgotten. */

import type { Language } from "./engine";

type Preference = "theme" | "muted" | "current" | `current.${Language}`;

/** This tab's own value comes first, so that a reload does not take another tab's. */
export function recall(name: Preference): string | undefined {
  try {
    return sessionStorage.getItem(`auph.${name}`) ?? localStorage.getItem(`auph.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember(name: Preference, value: string): void {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(`auph.${name}`, value);
  } catch {
    // The page works without it.
  }
}

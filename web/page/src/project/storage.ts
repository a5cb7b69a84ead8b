/**
 * The visitor's projects, kept in the browser.
 *
 * Text goes to `localStorage`, where a write is done before the page can be reloaded. Binaries
 * change seldom and may be far too large for that, so they go to IndexedDB.
 */

import * as database from "idb-keyval";
import * as v from "valibot";

import { type Binaries, type Project, ProjectText } from "./project";

const PREFIX = "auph.project.";

const Stored = v.object({ ...ProjectText.entries, savedAt: v.number(), hasBinaries: v.boolean() });
type Stored = v.InferOutput<typeof Stored>;

export interface SavedProject extends Stored {
  readonly id: string;
}

function parse(json: string | null): Stored | undefined {
  try {
    return v.parse(Stored, JSON.parse(json ?? ""));
  } catch {
    return undefined;
  }
}

/** The newest first. There are none if the browser denies storage. */
export function savedProjects(): SavedProject[] {
  try {
    const ids = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    const projects = ids.flatMap((id) => {
      const stored = parse(localStorage.getItem(id));
      return stored ? [{ ...stored, id }] : [];
    });
    return projects.sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

export async function deleteSaved({ id, hasBinaries }: SavedProject): Promise<void> {
  localStorage.removeItem(id);
  if (hasBinaries) await database.del(id);
}

function newId(): string {
  return PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** Where one project is saved. It writes over nothing but what it has itself read or written. */
export class Slot {
  id = newId();
  /** Whether the browser had the project's text but not the rest. */
  hasLostBinaries = false;
  #json: string | null = null;
  #binaries: Binaries | undefined;

  static async load(id: string): Promise<{ slot: Slot; project: Project } | undefined> {
    const slot = new Slot();
    slot.id = id;
    slot.#json = localStorage.getItem(id);
    const stored = parse(slot.#json);
    if (!stored) return undefined;

    const { title, language, files, settings, hasBinaries } = stored;
    slot.#binaries = hasBinaries ? await database.get<Binaries>(id).catch(() => undefined) : {};
    const project = { title, language, files, settings, binaries: slot.#binaries ?? {} };
    slot.hasLostBinaries = slot.#binaries === undefined;
    return { slot, project };
  }

  /** Rejects if storage is full or denied. The text is written before this returns. */
  async save({ binaries, ...text }: Project): Promise<void> {
    const anotherTabWrote = localStorage.getItem(this.id) !== this.#json;
    if (anotherTabWrote) {
      this.id = newId();
      this.#json = null;
      this.#binaries = undefined;
    }
    const hasBinaries = Boolean(binaries.picture ?? binaries.bytecode ?? binaries.assets?.length);
    const json = JSON.stringify({ ...text, savedAt: Date.now(), hasBinaries } satisfies Stored);
    localStorage.setItem(this.id, json);
    this.#json = json;
    this.hasLostBinaries = false;

    if (binaries === this.#binaries) return;
    if (hasBinaries) await database.set(this.id, binaries);
    else if (this.#binaries) await database.del(this.id);
    this.#binaries = binaries;
  }
}

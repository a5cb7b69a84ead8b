/**
 * The project that is open. Opening another replaces nothing: each is saved in a slot of its own,
 * from its first change on.
 */

import { remember } from "../preferences";
import { changed, type Project } from "./project";
import { Slot } from "./storage";

export type Saving = "unchanged" | "saving" | "saved" | "failed";

export class Draft {
  slot: Slot | undefined;
  saving: Saving = "unchanged";

  /** `fragment` is that of a URL which opens the project as it is now, if there is one. */
  constructor(
    public project: Project,
    public fragment?: string,
  ) {}

  static saved(project: Project, slot: Slot): Draft {
    return Object.assign(new Draft(project), { slot, saving: "saved" satisfies Saving });
  }
}

type Event = "open" | "change" | "saving";

export class Workspace {
  #draft: Draft;
  readonly #events = new EventTarget();

  constructor(draft: Draft) {
    this.#draft = draft;
  }

  get draft(): Draft {
    return this.#draft;
  }

  get project(): Project {
    return this.#draft.project;
  }

  on(events: Event | Event[], listener: () => void): void {
    for (const event of [events].flat()) this.#events.addEventListener(event, listener);
  }

  open(draft: Draft): void {
    this.#draft = draft;
    this.#rememberSlot();
    this.#emit("open");
  }

  change(changes: Partial<Project>): void {
    this.#draft.project = changed(this.project, changes);
    this.#draft.fragment = undefined;
    void this.save();
    this.#emit("change");
  }

  async save(): Promise<void> {
    const draft = this.#draft;
    const { project } = draft;
    draft.slot ??= new Slot();
    const written = draft.slot.save(project);
    this.#rememberSlot();
    if (draft.saving !== "failed") this.#setSaving(draft, "saving");
    const saving = await written.then<Saving, Saving>(
      () => "saved",
      () => "failed",
    );
    if (draft.project === project) this.#setSaving(draft, saving);
  }

  #setSaving(draft: Draft, saving: Saving): void {
    draft.saving = saving;
    this.#emit("saving");
  }

  #rememberSlot(): void {
    const { slot, project } = this.#draft;
    if (!slot) return;
    remember("current", slot.id);
    remember(`current.${project.language}`, slot.id);
  }

  #emit(event: Event): void {
    this.#events.dispatchEvent(new CustomEvent(event));
  }
}

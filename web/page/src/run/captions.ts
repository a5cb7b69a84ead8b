/** The names of the sounds, each added as it starts, and the button that silences them. */

import type { Caption, Engine } from "../engine";
import { recall, remember } from "../preferences";
import { byId, create, onClick } from "../widgets/dom";

const MAX_CAPTIONS = 100;

const list = byId("captions", HTMLDivElement);

export function clearCaptions(): void {
  list.replaceChildren();
}

export function addCaption({ name, number, seconds }: Caption): void {
  const title = `Sound ${number ?? ""}, at ${seconds.toFixed(1)} s`;
  list.append(create("span", { className: "caption", title }, name));
  if (list.childElementCount > MAX_CAPTIONS) list.firstElementChild?.remove();
  list.scrollTop = list.scrollHeight;
}

export function setUpMuting(engine: Engine): void {
  const setMuted = (muted: boolean) => {
    engine.muted = muted;
    button.ariaPressed = String(muted);
  };
  const button = onClick("mute", () => {
    setMuted(!engine.muted);
    remember("muted", String(engine.muted));
  });
  setMuted(recall("muted") === "true");
}

/** Holds an Auphics program to real time, and sends its sounds a little before they are due. */

import { messageOf, reportOf } from "../failures";
import { type Clip, now } from "../messages";
import type { Caption } from "../types";
import type { Channel } from "./channel";
import { loadMedia } from "./wasm";

const SOUND_MILLISECONDS = 1000;
/** Sounds start this long after the program's clock says, so the program can be this late without a gap. */
const LEAD_MILLISECONDS = 80;
/** A program is held back while it has queued more than this. */
const MAX_QUEUED_MILLISECONDS = 3000;

export class Playback {
  readonly #channel: Channel;
  /** The real time of the timeline's start. It moves on when the program falls behind. */
  #origin = -Infinity;
  /** How much of the timeline has been played, queued or waited. */
  #end = 0;
  readonly #sent = new Set<number>();
  #isSilent = false;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  async play(caption: Required<Caption>): Promise<void> {
    const clip = await this.#newClip(caption.number);
    const start = caption.seconds * 1000;
    this.#extendTo(start + SOUND_MILLISECONDS);
    this.#channel.emit({ type: "sound", caption, clip, startsAt: this.#origin + start + LEAD_MILLISECONDS });
    await this.#channel.sleepUntil(this.#origin + this.#end - MAX_QUEUED_MILLISECONDS);
  }

  wait(clock: number): Promise<void> {
    this.#extendTo(clock);
    return this.#channel.sleepUntil(this.#origin + clock);
  }

  /** Waits for the last sound to end. */
  drain(): Promise<void> {
    return this.#channel.sleepUntil(this.#origin + this.#end + LEAD_MILLISECONDS);
  }

  #extendTo(end: number): void {
    if (now() > this.#origin + this.#end + LEAD_MILLISECONDS) this.#origin = now() - this.#end;
    this.#end = Math.max(this.#end, end);
  }

  async #newClip(number: number): Promise<Clip | undefined> {
    if (this.#isSilent || this.#sent.has(number)) return undefined;
    const media = await loadMedia().catch((error: unknown) => {
      this.#isSilent = true;
      const report = reportOf("warning", `sounds are only captions: ${messageOf(error)}`);
      this.#channel.emit({ type: "notice", report });
    });
    this.#sent.add(number);
    return media ? { rate: media.sampleRate(), samples: media.soundSamples(number) as Clip["samples"] } : undefined;
  }
}

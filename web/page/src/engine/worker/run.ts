/** A run: the `RunPort` of `web/src/compiler/host.rs`. */

import { causeOf, messageOf, reportOf } from "../failures";
import { type Control, type Job, now } from "../messages";
import type { BinaryFile, Bytes, Outcome, Result } from "../types";
import { Channel } from "./channel";
import { Playback } from "./playback";
import { Streams } from "./streams";
import { loadCompiler, loadMedia } from "./wasm";

/** How long the VM runs before output is sent and messages are read. */
const SLICE_MILLISECONDS = 25;

type NextPicture = { greys: Bytes } | { unreadable: { name: string; cause: string } } | "none";

export class RunJob {
  readonly #job: Extract<Job, { type: "run" }>;
  readonly #channel = new Channel();
  readonly #streams: Streams;
  /** There is none if sounds are only captions. */
  readonly #playback: Playback | undefined;
  readonly #files: (BinaryFile | null)[];
  #picture: NextPicture | undefined;
  /** What the next pause must do before the program goes on. */
  #pending: (() => Promise<void>) | undefined;
  #resumedAt: number | undefined;
  #flushedAt = 0;
  #milliseconds = 0;

  constructor(job: Extract<Job, { type: "run" }>) {
    this.#job = job;
    this.#streams = new Streams(this.#channel, job.options);
    this.#playback = job.options.audio === "captions" ? undefined : new Playback(this.#channel);
    this.#files = [...(job.options.pictures ?? [])];
  }

  receive(control: Control): void {
    if (control.type === "picture") this.#files.push(control.picture);
    this.#streams.receive(control);
    this.#channel.receive(control);
  }

  async perform(): Promise<Outcome> {
    const compiler = await loadCompiler();
    const outcome = (await compiler.run(this.#job.program, this.#job.options, this.#streams, this)) as Outcome;
    this.#stopClock();
    await this.#playback?.drain();
    this.#channel.flush();
    const isCutShort = this.#channel.isStopped && outcome.status === "finished";
    return { ...outcome, status: isCutShort ? "stopped" : outcome.status, seconds: this.#milliseconds / 1000 };
  }

  begin(): void {
    this.#resumedAt = this.#flushedAt = now();
  }

  readPicture(): NextPicture | undefined {
    const picture = this.#picture;
    this.#picture = undefined;
    if (!picture) this.#pending = () => this.#decodeNextFile();
    return picture;
  }

  play(number: number, name: string, startMilliseconds: number): void {
    const [caption, playback] = [{ number, name, seconds: startMilliseconds / 1000 }, this.#playback];
    if (playback) this.#pending = () => playback.play(caption);
    else this.#channel.emit({ type: "sound", caption });
  }

  wait(clockMilliseconds: number): void {
    const playback = this.#playback;
    if (playback) this.#pending = () => playback.wait(clockMilliseconds);
  }

  wantsPause(): boolean {
    const time = now();
    // One long operation cannot pause, but the output before it must still be seen.
    if (time - this.#flushedAt > SLICE_MILLISECONDS) {
      this.#channel.flush();
      this.#flushedAt = time;
    }
    return this.#flushedAt !== this.#resumedAt || this.#pending !== undefined || this.#channel.isFull;
  }

  async pause(): Promise<void> {
    this.#stopClock();
    await this.#pending?.();
    this.#pending = undefined;
    await this.#channel.catchUp();
    if (this.#streams.isStarved) {
      this.#channel.emit({ type: "input-wanted" });
      await this.#channel.until(() => !this.#streams.isStarved);
    }
    this.begin();
  }

  #stopClock(): void {
    this.#milliseconds += now() - (this.#resumedAt ?? now());
  }

  async #decodeNextFile(): Promise<void> {
    // The decoders load while the user looks for a file.
    loadMedia().catch(() => undefined);
    if (this.#files.length === 0) this.#channel.emit({ type: "picture-wanted" });
    await this.#channel.until(() => this.#files.length > 0);
    const file = this.#files.shift();
    if (!file) {
      this.#picture = "none";
      return;
    }
    const result = await loadMedia().then(
      (media) => media.readPicture(file.bytes) as Result<Bytes>,
      (error: unknown) => ({ ok: false, report: reportOf("error", messageOf(error)) }) as const,
    );
    if (result.ok) this.#channel.emit({ type: "picture-read", greys: result.value });
    this.#picture = result.ok
      ? { greys: result.value }
      : { unreadable: { name: file.name, cause: causeOf(result.report) } };
  }
}

/** A job's input, output and notices: the `Port` of `web/src/streams.rs`. */

import type { Control } from "../messages";
import type { Bytes, Report, RunOptions } from "../types";
import { concatenate } from "./bytes";
import type { Channel } from "./channel";

const LINE_FEED = 10;

export class Streams {
  readonly #channel: Channel;
  readonly #options: Pick<RunOptions, "input" | "inputEnds">;
  #unread: Bytes = new Uint8Array();
  #hasEnded = false;
  #isStarved = false;

  constructor(channel: Channel, options: Pick<RunOptions, "input" | "inputEnds">) {
    this.#channel = channel;
    this.#options = options;
    this.rewind();
  }

  get isStopped(): boolean {
    return this.#channel.isStopped;
  }

  /** Whether a read has found nothing, and still would. */
  get isStarved(): boolean {
    return this.#isStarved && this.#readable === undefined;
  }

  /** Goes back to the input that the job started with. */
  rewind(): void {
    this.#unread = encode(this.#options.input ?? "");
    this.#hasEnded = this.#options.inputEnds ?? false;
  }

  receive(control: Control): void {
    if (control.type === "input" && !this.#hasEnded) this.#unread = concatenate([this.#unread, encode(control.input)]);
    if (control.type === "end-input") this.#hasEnded = true;
  }

  read(): Bytes | undefined {
    const bytes = this.#readable;
    this.#isStarved = bytes === undefined;
    this.#unread = this.#unread.subarray(bytes?.length ?? 0);
    return bytes;
  }

  /** The bytes are a view of the module's memory. */
  write(bytes: Bytes): void {
    this.#channel.write(bytes.slice());
  }

  notice(report: Report): void {
    this.#channel.emit({ type: "notice", report });
  }

  /** Whole lines, as from a terminal, because the VM cannot suspend inside a word or a character. */
  get #readable(): Bytes | undefined {
    if (this.#hasEnded) return this.#unread;
    const length = this.#unread.lastIndexOf(LINE_FEED) + 1;
    return length > 0 ? this.#unread.subarray(0, length) : undefined;
  }
}

function encode(input: string | Bytes): Bytes {
  return typeof input === "string" ? new TextEncoder().encode(input) : input;
}

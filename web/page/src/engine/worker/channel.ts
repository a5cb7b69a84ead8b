/** A job's link to the page's thread: events go out in batches, and waits end when a message comes. */

import { type Control, type JobEvent, now } from "../messages";
import type { Bytes } from "../types";
import { concatenate } from "./bytes";
import { post } from "./post";

const MAX_BATCH_BYTES = 256 << 10;
/** What any event but output counts against a batch. */
const EVENT_BYTES = 256;
/** A job waits while the page has this many batches to read, so no flood can fill its queue. */
const MAX_UNRECEIVED = 2;
/** Timers overflow at 2^31 milliseconds. */
const MAX_SLEEP_MILLISECONDS = 60_000;

export class Channel {
  #isStopped = false;
  #events: JobEvent[] = [];
  #output: Bytes[] = [];
  #batchBytes = 0;
  #unreceived = 0;
  #wake: (() => void) | undefined;

  get isStopped(): boolean {
    return this.#isStopped;
  }

  get isFull(): boolean {
    return this.#batchBytes >= MAX_BATCH_BYTES;
  }

  /** Must be given every message, after whoever else wants it. */
  receive(control: Control): void {
    if (control.type === "stop") this.#isStopped = true;
    if (control.type === "received") this.#unreceived = Math.max(0, this.#unreceived - 1);
    this.#wake?.();
  }

  write(bytes: Bytes): void {
    this.#output.push(bytes);
    this.#batchBytes += bytes.length;
  }

  emit(event: JobEvent): void {
    this.#joinOutput();
    this.#events.push(event);
    this.#batchBytes += EVENT_BYTES;
  }

  flush(): void {
    this.#joinOutput();
    if (this.#events.length === 0) return;
    const pictures = this.#events.flatMap((event) => (event.type === "frame" ? [event.rgba.buffer] : []));
    post({ type: "events", events: this.#events.splice(0) }, pictures);
    this.#batchBytes = 0;
    this.#unreceived++;
  }

  /** Lets messages in, and waits for a page that has fallen behind. */
  async catchUp(): Promise<void> {
    this.flush();
    await nextTask();
    await this.until(() => this.#unreceived < MAX_UNRECEIVED);
  }

  /** Like every wait, it ends early if the job is stopped. */
  async until(isDone: () => boolean, deadline = Infinity): Promise<void> {
    while (!this.#isStopped && !isDone() && now() < deadline) {
      this.flush();
      let timer;
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
        timer = setTimeout(resolve, Math.min(Math.ceil(deadline - now()), MAX_SLEEP_MILLISECONDS));
      });
      clearTimeout(timer);
    }
  }

  sleepUntil(time: number): Promise<void> {
    return this.until(() => false, time);
  }

  #joinOutput(): void {
    const bytes = concatenate(this.#output.splice(0));
    if (bytes.length > 0) this.#events.push({ type: "output", bytes });
  }
}

const loopback = new MessageChannel();

/** Unlike a timer, it has no least delay. */
function nextTask(): Promise<unknown> {
  return new Promise((resolve) => {
    loopback.port1.onmessage = resolve;
    loopback.port2.postMessage(null);
  });
}

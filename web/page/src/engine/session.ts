/** A run or a battle, on the page's thread. */

import type { Connection, Message } from "./connection";
import { explainCrash } from "./failures";
import { type Clip, type Control, type Job, type JobEvent, type SoundEvent, now } from "./messages";
import type { Speakers } from "./speakers";
import type { BattleState, Bytes, Outcome, RunListener } from "./types";

/** How long a job has to stop by itself, and so keep its counts and its worker. */
const STOP_MILLISECONDS = 200;

export interface SessionListener extends RunListener {
  onFrame?(rgba: Bytes, state: BattleState): void;
}

export class Session {
  readonly outcome: Promise<Outcome>;
  #resolve: ((outcome: Outcome) => void) | undefined;
  #isStopping = false;
  readonly #connection: Connection;
  readonly #speakers: Speakers;
  readonly #listener: SessionListener;
  readonly #startedAt = now();
  readonly #decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  readonly #clips = new Map<string, Clip>();
  readonly #timers = new Set<ReturnType<typeof setTimeout>>();

  constructor(connection: Connection, job: Job, speakers: Speakers, listener: SessionListener) {
    this.#connection = connection;
    this.#speakers = speakers;
    this.#listener = listener;
    connection.send(job);
    connection.onMessage = (message) => this.#receive(message);
    this.outcome = new Promise((resolve) => (this.#resolve = resolve));
  }

  get isOver(): boolean {
    return this.#resolve === undefined;
  }

  send(control: Control): void {
    if (!this.isOver) this.#connection.send(control);
  }

  stop(): void {
    if (this.isOver || this.#isStopping) return;
    this.#isStopping = true;
    this.#silence();
    this.send({ type: "stop" });
    this.#after(STOP_MILLISECONDS, () => this.abort());
  }

  /** Ends the worker, unless the job is over already. */
  abort(): void {
    if (this.isOver) return;
    this.#connection.close();
    this.#silence();
    this.#end({ status: "stopped", seconds: this.#seconds });
  }

  get #seconds(): number {
    return (now() - this.#startedAt) / 1000;
  }

  #receive(message: Message): void {
    if (message.type === "events") {
      this.send({ type: "received" });
      for (const event of message.events) if (!this.isOver) this.#deliver(event);
    } else if (message.type === "ended") {
      if (!message.isReusable) this.#connection.close();
      this.#end(message.outcome);
    } else if (message.type === "crashed") {
      const { isLimit, report } = explainCrash(message.cause);
      this.#silence();
      this.#end({ status: isLimit ? "limit" : "error", report, seconds: this.#seconds });
    }
  }

  #deliver(event: JobEvent): void {
    const listener = this.#listener;
    if (event.type === "output") {
      listener.onOutput?.(this.#decoder.decode(event.bytes, { stream: true }), event.bytes);
      return;
    }
    if (this.#isStopping) return;
    switch (event.type) {
      case "notice":
        listener.onNotice?.(event.report);
        break;
      case "input-wanted":
        listener.onInputWanted?.();
        break;
      case "picture-wanted":
        listener.onPictureWanted?.();
        break;
      case "picture-read":
        listener.onPictureRead?.(event.greys);
        break;
      case "frame":
        listener.onFrame?.(event.rgba, event.state);
        break;
      case "sound":
        this.#play(event);
        break;
    }
  }

  #play({ caption, startsAt, clip: newClip }: SoundEvent): void {
    if (newClip) this.#clips.set(caption.name, newClip);
    const clip = this.#clips.get(caption.name);
    if (startsAt === undefined) {
      if (clip) this.#speakers.overlay(clip);
      this.#listener.onCaption?.(caption);
    } else {
      if (clip) this.#speakers.queue(clip, startsAt);
      this.#after(startsAt - now(), () => this.#listener.onCaption?.(caption));
    }
  }

  #after(milliseconds: number, action: () => void): void {
    const timer = setTimeout(() => {
      this.#timers.delete(timer);
      action();
    }, milliseconds);
    this.#timers.add(timer);
  }

  #silence(): void {
    this.#speakers.silence();
    this.#cancelTimers();
  }

  #cancelTimers(): void {
    for (const timer of this.#timers) clearTimeout(timer);
    this.#timers.clear();
  }

  #end(outcome: Outcome): void {
    this.#cancelTimers();
    this.#connection.onMessage = undefined;
    this.#resolve?.(outcome);
    this.#resolve = undefined;
    // The output may have ended inside a character.
    const rest = this.#decoder.decode();
    if (rest) this.#listener.onOutput?.(rest, new Uint8Array());
  }
}

/** Plays sounds through Web Audio. Without it, or without the user's leave, they are silent. */

import { type Clip, now } from "./messages";

/** As in the command: one more effect than this stops the oldest. */
const MAX_VOICES = 16;
/** The audio clock and the page's drift apart. A sound this near the last one's end starts exactly there. */
const SNAP_SECONDS = 0.05;

export class Speakers {
  #output: GainNode | undefined;
  #limiter: AudioNode | undefined;
  #isMuted = false;
  /** Oldest first. */
  readonly #voices = new Set<AudioBufferSourceNode>();
  readonly #buffers = new WeakMap<Clip, AudioBuffer>();
  #queueEnd = 0;

  get muted(): boolean {
    return this.#isMuted;
  }

  set muted(isMuted: boolean) {
    this.#isMuted = isMuted;
    if (this.#output) this.#output.gain.value = isMuted ? 0 : 1;
  }

  /** Some browsers allow this only during a click or a key press. */
  wake(): void {
    if (!("AudioContext" in globalThis)) return;
    if (!this.#output) {
      const context = new AudioContext();
      this.#output = new GainNode(context, { gain: this.#isMuted ? 0 : 1 });
      this.#output.connect(context.destination);
      this.#limiter = new DynamicsCompressorNode(context, { threshold: -3, knee: 0, ratio: 20, attack: 0 });
      this.#limiter.connect(this.#output);
    }
    (this.#output.context as AudioContext).resume().catch(() => undefined);
  }

  /** Plays after the sounds before it, at a time by {@link now}. */
  queue(clip: Clip, startsAt: number): void {
    if (!this.#output) return;
    const due = this.#output.context.currentTime + Math.max(0, startsAt - now()) / 1000;
    const start = Math.abs(due - this.#queueEnd) < SNAP_SECONDS ? this.#queueEnd : due;
    this.#queueEnd = start + clip.samples.length / clip.rate;
    this.#start(clip, this.#output, start);
  }

  /** Plays at once, over any other sounds. */
  overlay(clip: Clip): void {
    const [oldest] = this.#voices;
    if (oldest && this.#voices.size >= MAX_VOICES) this.#stop(oldest);
    if (this.#limiter) this.#start(clip, this.#limiter, 0);
  }

  silence(): void {
    for (const voice of this.#voices) this.#stop(voice);
    this.#queueEnd = 0;
  }

  #start(clip: Clip, destination: AudioNode, when: number): void {
    if (clip.samples.length === 0 || destination.context.state === "closed") return;
    const voice = new AudioBufferSourceNode(destination.context, { buffer: this.#bufferOf(clip) });
    voice.connect(destination);
    voice.addEventListener("ended", () => this.#voices.delete(voice));
    voice.start(when);
    this.#voices.add(voice);
  }

  #stop(voice: AudioBufferSourceNode): void {
    voice.stop();
    this.#voices.delete(voice);
  }

  #bufferOf(clip: Clip): AudioBuffer {
    let buffer = this.#buffers.get(clip);
    if (!buffer) {
      buffer = new AudioBuffer({ length: clip.samples.length, sampleRate: clip.rate });
      buffer.copyToChannel(clip.samples, 0);
      this.#buffers.set(clip, buffer);
    }
    return buffer;
  }
}

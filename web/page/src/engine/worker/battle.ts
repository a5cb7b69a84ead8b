/** A battle: the `BattlePort` of `web/src/media/screen.rs`. */

import type { Clip, Control, Job } from "../messages";
import type { BattleKey, BattleState, Bytes, Compiled, Outcome, Report, Result, Source } from "../types";
import { Channel } from "./channel";
import { Streams } from "./streams";
import { loadCompiler, loadMedia } from "./wasm";

const FRAMES_PER_SECOND = 60;

export class BattleJob {
  readonly #job: Extract<Job, { type: "battle" }>;
  readonly #channel = new Channel();
  readonly #streams: Streams;
  readonly #keys: BattleKey[] = [];
  #framesDue = 0;
  #frames = 0;
  #sampleRate = 0;

  constructor(job: Extract<Job, { type: "battle" }>) {
    this.#job = job;
    this.#streams = new Streams(this.#channel, job.options);
  }

  receive(control: Control): void {
    if (control.type === "frames") {
      this.#framesDue += control.count;
      this.#keys.push(...control.keys);
    }
    this.#streams.receive(control);
    this.#channel.receive(control);
  }

  async perform(): Promise<Outcome> {
    const { program, options } = this.#job;
    const [media, compiled] = await Promise.all([
      loadMedia(),
      "bytecode" in program ? ({ ok: true, value: program } as const) : this.#compile(program),
    ]);
    if (!compiled.ok) return { status: "refused", report: compiled.report, seconds: 0 };
    this.#sampleRate = media.sampleRate();
    const files = "files" in program ? program.files : [];
    const outcome = (await media.battle(compiled.value, files, options, this.#streams, this)) as Outcome;
    this.#channel.flush();
    return { ...outcome, seconds: this.#frames / FRAMES_PER_SECOND };
  }

  restart(): void {
    this.#streams.rewind();
  }

  async nextFrame(): Promise<BattleKey[]> {
    await this.#channel.until(() => this.#framesDue > 0);
    this.#framesDue--;
    this.#frames++;
    return this.#keys.splice(0);
  }

  get isFrameShown(): boolean {
    return this.#framesDue === 0;
  }

  show(rgba: Bytes, state: BattleState): void {
    this.#channel.emit({ type: "frame", rgba, state });
    this.#channel.flush();
  }

  play(name: string, samples: Clip["samples"] | undefined): void {
    const caption = { name, seconds: this.#frames / FRAMES_PER_SECOND };
    this.#channel.emit({ type: "sound", caption, clip: samples && { rate: this.#sampleRate, samples } });
  }

  /** Only unoptimised code launches every arrow. */
  async #compile(source: Source): Promise<Result<Compiled>> {
    const compiler = await loadCompiler();
    const warnings = compiler.check(source) as Result<Report | undefined>;
    if (warnings.ok && warnings.value) this.#streams.notice(warnings.value);
    const bytecode = compiler.compile(source, false, false) as Result<Bytes>;
    return bytecode.ok ? { ok: true, value: { language: source.language, bytecode: bytecode.value } } : bytecode;
  }
}

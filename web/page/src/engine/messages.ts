/** What passes between the page's thread and a worker. */

import type {
  BattleKey,
  BattleOptions,
  BattleState,
  BinaryFile,
  Bytes,
  Caption,
  Engine,
  Outcome,
  Program,
  Report,
  RunOptions,
} from "./types";

export type ModuleName = "compiler" | "media";

/** The engine's calls that have one answer. */
export type Services = Omit<Engine, "ready" | "muted" | "run" | "battle">;

export type Job =
  { type: "run"; program: Program; options: RunOptions } | { type: "battle"; program: Program; options: BattleOptions };

/** For the job in progress. */
export type Control =
  | { type: "input"; input: string | Bytes }
  | { type: "end-input" }
  | { type: "picture"; picture: BinaryFile | null }
  | { type: "frames"; count: number; keys: BattleKey[] }
  | { type: "received" }
  | { type: "stop" };

export type ToWorker =
  | { type: "module"; name: ModuleName; module: WebAssembly.Module | Error }
  | { type: "call"; id: number; name: keyof Services; arguments: unknown[] }
  | Job
  | Control;

export interface Clip {
  readonly rate: number;
  readonly samples: Float32Array<ArrayBuffer>;
}

export interface SoundEvent {
  readonly type: "sound";
  readonly caption: Caption;
  /** By {@link now}. Without it, the sound starts at once, over any others. */
  readonly startsAt?: number;
  /** Only with a job's first sound of each name. */
  readonly clip?: Clip;
}

export type JobEvent =
  | { type: "output"; bytes: Bytes }
  | { type: "notice"; report: Report }
  | { type: "input-wanted" }
  | { type: "picture-wanted" }
  | { type: "picture-read"; greys: Bytes }
  | { type: "frame"; rgba: Bytes; state: BattleState }
  | SoundEvent;

export type FromWorker =
  | { type: "module-wanted"; name: ModuleName }
  | { type: "answer"; id: number; value: unknown }
  /** The page replies with `received`. */
  | { type: "events"; events: JobEvent[] }
  | { type: "ended"; outcome: Outcome; isReusable: boolean }
  /** The worker can do nothing more. */
  | { type: "crashed"; cause: string };

/** In milliseconds, on a clock that all threads share. */
export function now(): number {
  return performance.timeOrigin + performance.now();
}

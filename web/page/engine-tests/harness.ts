/** Runs in the browser: the engine without the page, and runs whose whole record comes back at once. */

import { createEngine } from "../src/engine";
import type { Bytes, Caption, Engine, Outcome, Program, Report, RunOptions } from "../src/engine";
import { concatenate } from "../src/engine/worker/bytes";

export interface Script {
  readonly stopAfterMilliseconds?: number;
  readonly stopAfterBytes?: number;
  /** Given one at a time, as input is wanted. After them the input ends. */
  readonly answers?: readonly string[];
}

export interface Transcript {
  readonly outcome: Outcome;
  readonly output: Bytes;
  readonly captions: Caption[];
  readonly notices: Report[];
  /** How much output had come by each time that input was wanted. */
  readonly prompts: number[];
  /** From the call to the outcome. */
  readonly milliseconds: number;
}

declare global {
  var engine: Engine;
  var transcribe: (program: Program, options: RunOptions, script: Script) => Promise<Transcript>;
}

globalThis.engine = createEngine();

globalThis.transcribe = async (program, options, script) => {
  const [pieces, captions, notices, prompts] = [[] as Bytes[], [] as Caption[], [] as Report[], [] as number[]];
  let length = 0;
  const start = performance.now();
  const run = engine.run(program, options, {
    onOutput(_, bytes) {
      pieces.push(bytes);
      length += bytes.length;
      if (length >= (script.stopAfterBytes ?? Infinity)) run.stop();
    },
    onCaption: (caption) => void captions.push(caption),
    onNotice: (report) => void notices.push(report),
    onPictureWanted: () => run.givePicture(null),
    onInputWanted() {
      const answer = script.answers?.[prompts.length];
      prompts.push(length);
      if (answer === undefined) run.endInput();
      else run.giveInput(answer);
    },
  });
  if (script.stopAfterMilliseconds !== undefined) setTimeout(() => run.stop(), script.stopAfterMilliseconds);
  const outcome = await run.outcome;
  const milliseconds = performance.now() - start;
  return {
    outcome,
    milliseconds,
    output: concatenate(pieces).slice(0, script.stopAfterBytes),
    captions,
    notices,
    prompts,
  };
};

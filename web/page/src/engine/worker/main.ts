/** A worker: it answers the editor's calls, or does one job at a time. */

import { messageOf } from "../failures";
import type { Control, Job, ToWorker } from "../messages";
import type { Outcome } from "../types";
import { BattleJob } from "./battle";
import { post } from "./post";
import { RunJob } from "./run";
import { services } from "./services";
import { loadCompiler, memoryBytes, receiveModule } from "./wasm";

/** WebAssembly's memory never shrinks, so only ending the worker gives it back. */
const MAX_KEPT_BYTES = 96 << 20;

let job: { receive(control: Control): void; perform(): Promise<Outcome> } | undefined;
let calls = Promise.resolve();

addEventListener("message", ({ data: message }: MessageEvent<ToWorker>) => {
  switch (message.type) {
    case "module":
      receiveModule(message.name, message.module);
      break;
    case "call": {
      const service = services[message.name] as (...values: unknown[]) => Promise<unknown>;
      calls = calls.then(async () =>
        post({ type: "answer", id: message.id, value: await service(...message.arguments) }),
      );
      break;
    }
    case "run":
    case "battle":
      void perform(message);
      break;
    default:
      job?.receive(message);
      break;
  }
});

// A trap in asynchronous Rust code is thrown from a microtask, where nothing can catch it.
addEventListener("unhandledrejection", (event) => {
  event.preventDefault();
  post({ type: "crashed", cause: messageOf(event.reason) });
});

async function perform(request: Job): Promise<void> {
  job = request.type === "run" ? new RunJob(request) : new BattleJob(request);
  const outcome = await job.perform();
  job = undefined;
  post({ type: "ended", outcome, isReusable: memoryBytes() <= MAX_KEPT_BYTES });
}

// The first call or job tries again, and reports a failure.
loadCompiler().catch(() => undefined);

/** The compiler and the interpreter, in workers. The page imports only this file. */

import { showBattle } from "./battle";
import { Connection } from "./connection";
import type { Job } from "./messages";
import { loadModule } from "./modules";
import { createServices } from "./services";
import { Session, type SessionListener } from "./session";
import { Speakers } from "./speakers";
import type { Engine } from "./types";

export type * from "./types";

export function createEngine(): Engine {
  const ready = loadModule("compiler").then(() => undefined);
  // A caller need not wait for it, since every call reports the failure too.
  ready.catch(() => undefined);
  const speakers = new Speakers();
  let runner = new Connection();
  let session: Session | undefined;

  /** The next worker starts as soon as one has gone, so that no run waits for it. */
  function replaceClosedRunner(): void {
    if (!runner.isOpen) runner = new Connection();
  }

  function start(job: Job, isAudible: boolean, listener: SessionListener): Session {
    session?.abort();
    replaceClosedRunner();
    session = new Session(runner, job, speakers, listener);
    void session.outcome.then(replaceClosedRunner);
    if (isAudible) speakers.wake();
    return session;
  }

  return {
    ...createServices(),
    ready,
    get muted() {
      return speakers.muted;
    },
    set muted(isMuted) {
      speakers.muted = isMuted;
    },
    run(program, options, listener) {
      const isAudible = program.language === "auphics" && options.audio !== "captions";
      const run = start({ type: "run", program, options }, isAudible, listener);
      return {
        outcome: run.outcome,
        giveInput: (input) => run.send({ type: "input", input }),
        endInput: () => run.send({ type: "end-input" }),
        givePicture: (picture) => run.send({ type: "picture", picture }),
        stop: () => run.stop(),
      };
    },
    battle: (program, canvas, options, listener) =>
      showBattle((events) => start({ type: "battle", program, options }, true, events), canvas, listener),
  };
}

/** The engine's calls that have one answer. They share a worker, which is replaced if it dies. */

import { Connection, type Message } from "./connection";
import { explainCrash } from "./failures";
import type { Services, ToWorker } from "./messages";
import type { Report } from "./types";

type Answer<Name extends keyof Services> = Awaited<ReturnType<Services[Name]>>;

interface Call {
  readonly request: ToWorker;
  readonly resolve: (value: unknown) => void;
  readonly fail: (report: Report) => void;
}

export function createServices(): Services {
  const worker = new CallQueue();
  const refusal = (report: Report) => ({ ok: false, report }) as const;
  return {
    analyse: (source) =>
      worker.call("analyse", [source], ({ diagnostics }) => ({ diagnostics, tokens: source.files.map(() => []) })),
    hover: (...values) => worker.call("hover", values, () => undefined),
    disassemble: (...values) => worker.call("disassemble", values, refusal),
    compile: (...values) => worker.call("compile", values, refusal),
    pack: (...values) => worker.call("pack", values, refusal),
    open: (...values) => worker.call("open", values, refusal),
    readPicture: (...values) => worker.call("readPicture", values, refusal),
  };
}

class CallQueue {
  #connection = this.#connect();
  /** Oldest first. */
  readonly #calls = new Map<number, Call>();
  #nextId = 0;

  /** `fallback` makes the answer if the call kills the worker. */
  call<Name extends keyof Services>(
    name: Name,
    values: Parameters<Services[Name]>,
    fallback: (report: Report) => Answer<Name>,
  ): Promise<Answer<Name>> {
    return new Promise((resolve) => {
      const id = this.#nextId++;
      const request: ToWorker = { type: "call", id, name, arguments: values };
      this.#send(request);
      this.#calls.set(id, {
        request,
        resolve: (value) => resolve(value as Answer<Name>),
        fail: (report) => resolve(fallback(report)),
      });
    });
  }

  #send(request: ToWorker): void {
    if (!this.#connection.isOpen) this.#connection = this.#connect();
    this.#connection.send(request);
  }

  #connect(): Connection {
    const connection = new Connection();
    connection.onMessage = (message) => this.#receive(message);
    return connection;
  }

  #receive(message: Message): void {
    if (message.type === "answer") {
      this.#take(message.id)?.resolve(message.value);
    } else if (message.type === "crashed") {
      // The worker takes calls in order, so the oldest is the one at fault. The rest get a new worker.
      const [oldest = -1] = this.#calls.keys();
      this.#take(oldest)?.fail(explainCrash(message.cause).report);
      for (const { request } of this.#calls.values()) this.#send(request);
    }
  }

  #take(id: number): Call | undefined {
    const call = this.#calls.get(id);
    this.#calls.delete(id);
    return call;
  }
}

/** One worker, as the page's thread sees it. */

import type { FromWorker, ToWorker } from "./messages";
import { loadModule } from "./modules";

export type Message = Exclude<FromWorker, { type: "module-wanted" }>;

export class Connection {
  /** `crashed` is the last message that it gets. */
  onMessage: ((message: Message) => void) | undefined;
  #worker: Worker | undefined = new Worker(new URL("./worker/main.ts", import.meta.url), { type: "module" });

  constructor() {
    this.#worker?.addEventListener("message", ({ data }: MessageEvent<FromWorker>) => this.#receive(data));
    this.#worker?.addEventListener("error", (event) => {
      event.preventDefault();
      this.#receive({ type: "crashed", cause: event.message || "its worker cannot be loaded" });
    });
  }

  get isOpen(): boolean {
    return this.#worker !== undefined;
  }

  send(message: ToWorker): void {
    this.#worker?.postMessage(message);
  }

  /** Ends the worker at once, whatever it is doing. */
  close(): void {
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  #receive(message: FromWorker): void {
    if (!this.isOpen) return;
    if (message.type === "module-wanted") {
      const reply = (module: WebAssembly.Module | Error) => this.send({ type: "module", name: message.name, module });
      loadModule(message.name).then(reply, (error: unknown) => reply(error as Error));
      return;
    }
    if (message.type === "crashed") this.close();
    this.onMessage?.(message);
  }
}

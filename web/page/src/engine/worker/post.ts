import type { FromWorker } from "../messages";

/** Sends a message to the page's thread. The buffers move there without a copy. */
export function post(message: FromWorker, transfer: ArrayBuffer[] = []): void {
  postMessage(message, { transfer });
}

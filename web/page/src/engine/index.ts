/** The compiler and the interpreter, in workers. The page imports only this file. */

import type { Engine } from "./types";

export type * from "./types";

export function createEngine(): Engine {
  throw new Error("the WebAssembly build is not wired in yet");
}

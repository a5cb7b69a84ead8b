/** This worker's instances of the two modules, which the page's thread compiles. */

import * as compiler from "../generated/compiler";
import * as media from "../generated/media";
import type { ModuleName } from "../messages";
import { post } from "./post";

const receivers = new Map<ModuleName, (module: WebAssembly.Module | Error) => void>();
const memories: WebAssembly.Memory[] = [];

export const loadCompiler = loader("compiler", compiler);
export const loadMedia = loader("media", media);

export function receiveModule(name: ModuleName, module: WebAssembly.Module | Error): void {
  receivers.get(name)?.(module);
}

export function memoryBytes(): number {
  return memories.reduce((total, memory) => total + memory.buffer.byteLength, 0);
}

interface Glue {
  initSync(options: { module: WebAssembly.Module }): { memory: WebAssembly.Memory };
}

function loader<Exports extends Glue>(name: ModuleName, glue: Exports): () => Promise<Exports> {
  let loading: Promise<Exports> | undefined;
  async function load(): Promise<Exports> {
    post({ type: "module-wanted", name });
    const module = await new Promise<WebAssembly.Module | Error>((resolve) => receivers.set(name, resolve));
    if (module instanceof Error) {
      loading = undefined;
      throw module;
    }
    memories.push(glue.initSync({ module }).memory);
    return glue;
  }
  return () => (loading ??= load());
}

/** Fetches and compiles each WebAssembly module once, for all workers. They then share its machine code. */

import { messageOf } from "./failures";
import compilerUrl from "./generated/compiler_bg.wasm?url";
import mediaUrl from "./generated/media_bg.wasm?url";
import type { ModuleName } from "./messages";

const URLS: Record<ModuleName, string> = { compiler: compilerUrl, media: mediaUrl };

const modules = new Map<ModuleName, Promise<WebAssembly.Module>>();

/** A failure is forgotten, so that the next call tries the network again. */
export function loadModule(name: ModuleName): Promise<WebAssembly.Module> {
  const module =
    modules.get(name) ??
    compile(URLS[name]).catch((error: unknown) => {
      modules.delete(name);
      const advice = error instanceof WebAssembly.CompileError ? "; this browser may be too old" : "";
      throw new Error(`cannot load ${name}.wasm (${messageOf(error)})${advice}`);
    });
  modules.set(name, module);
  return module;
}

async function compile(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  // Streaming needs this type, which not every server gives.
  return response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

import type { Plugin } from "vite";

/** Starts fetching the compiler with the page, and not once the page's script has been fetched and run. */
export function preloadCompiler(): Plugin {
  return {
    name: "preload-compiler",
    apply: "build",
    transformIndexHtml(_html, { bundle = {} }) {
      const file = Object.keys(bundle).find((name) => /compiler.*\.wasm$/.test(name));
      if (file === undefined) throw new Error("the compiler's WebAssembly is not in the bundle");
      const attrs = { rel: "preload", as: "fetch", crossorigin: true, fetchpriority: "low", href: `./${file}` };
      return [{ tag: "link", attrs, injectTo: "head" }];
    },
  };
}

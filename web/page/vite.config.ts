import { defineConfig } from "vite";

export default defineConfig({
  // Relative URLs let the site be served from any folder of any host.
  base: "./",
  worker: { format: "es" },
  server: { fs: { allow: ["../.."] } },
});

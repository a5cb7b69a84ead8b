/** Serves the built site as a plain web host would: from a sub-path, with gzip, and with no special headers. */

import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

const DIST = fileURLToPath(new URL("../../dist", import.meta.url));
const SUB_PATH = "/some/folder/";

const TYPES: Partial<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".wasm": "application/wasm",
};

export interface Site {
  readonly url: string;
  /** Every response since this was last emptied. */
  readonly responses: { readonly path: string; readonly status: number; readonly bytes: number }[];
  close(): void;
}

export async function serveSite(): Promise<Site> {
  const names = readdirSync(DIST, { recursive: true, encoding: "utf8" }).filter((name) => extname(name) !== "");
  const files = new Map(
    names.map((name) => [SUB_PATH + name.replaceAll("\\", "/"), gzipSync(readFileSync(join(DIST, name)))]),
  );
  const responses: Site["responses"] = [];
  const server = createServer((request, response) => {
    const path = request.url?.replace(/\/$/, "/index.html") ?? "";
    const body = files.get(path);
    const type = TYPES[extname(path)] ?? "application/octet-stream";
    if (body) response.writeHead(200, { "Content-Type": type, "Content-Encoding": "gzip" });
    else response.writeHead(404);
    responses.push({ path, status: response.statusCode, bytes: body?.length ?? 0 });
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${SUB_PATH}`,
    responses,
    close: () => server.close().closeAllConnections(),
  };
}

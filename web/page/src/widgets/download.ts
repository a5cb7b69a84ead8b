import { create } from "./dom";

/** Some browsers read the URL only when the visitor has chosen a folder. */
const URL_LIFETIME_MS = 60_000;

export function download(name: string, parts: BlobPart[]): void {
  // With a type of text, a browser would add `.txt` to a name such as `Head`.
  const href = URL.createObjectURL(new Blob(parts, { type: "application/octet-stream" }));
  create("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFETIME_MS);
}

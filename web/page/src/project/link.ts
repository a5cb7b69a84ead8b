/** A project as the fragment of a link: JSON, compressed by zlib, in base 64. Zlib's checksum finds damage. */

import * as v from "valibot";

import type { BinaryFile, Bytes } from "../engine";
import { LANGUAGES } from "../languages";
import { fromBase64, toBase64 } from "./base64";
import { hasSource, type Project, ProjectText } from "./project";

/** Links are published, so this format can only gain optional fields. Another needs another prefix. */
export const LINK_PREFIX = "program=";

/** A short link can unpack to gigabytes. */
const MAX_UNPACKED_BYTES = 8 << 20;
/** Chromium opens no URL of over 2 MiB. */
const MAX_FRAGMENT_LENGTH = 2_000_000;
const MAX_FILES = 1000;

const Base64 = v.pipe(v.string(), v.transform(fromBase64));
const LinkedFile = v.object({ name: v.string(), bytes: Base64 });
const LinkedProject = v.object({
  ...ProjectText.entries,
  binaries: v.object({
    assets: v.optional(v.array(LinkedFile)),
    picture: v.optional(LinkedFile),
    bytecode: v.optional(Base64),
  }),
});

/** Its message is for the visitor. */
export class LinkError extends Error {}

export async function toFragment(project: Project): Promise<string> {
  const { assets, picture, bytecode } = project.binaries;
  const linked = ({ name, bytes }: BinaryFile) => ({ name, bytes: toBase64(bytes) });
  const binaries = {
    assets: assets?.map(linked),
    picture: picture && linked(picture),
    bytecode: bytecode && !hasSource(project) ? toBase64(bytecode) : undefined,
  };
  const json = new Blob([JSON.stringify({ ...project, binaries })]);
  if (json.size <= MAX_UNPACKED_BYTES && project.files.length <= MAX_FILES) {
    const packed = await new Response(json.stream().pipeThrough(new CompressionStream("deflate"))).arrayBuffer();
    const fragment = LINK_PREFIX + toBase64(new Uint8Array(packed));
    if (fragment.length <= MAX_FRAGMENT_LENGTH) return fragment;
  }
  throw new LinkError("This program is too large for a link. Save it as a file instead.");
}

export async function fromFragment(fragment: string): Promise<Project> {
  let json: unknown;
  try {
    json = await unpack(fromBase64(fragment.slice(LINK_PREFIX.length)));
  } catch (error) {
    if (error instanceof LinkError) throw error;
    throw new LinkError("This link is damaged, so its program cannot be read. Was all of it copied?");
  }
  const project = parse(json);
  if (!project) throw new LinkError("This link does not hold a program that this page can read.");
  return project;
}

async function unpack(packed: Bytes): Promise<unknown> {
  let size = 0;
  const limit = new TransformStream<Bytes, Bytes>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MAX_UNPACKED_BYTES) controller.error(new RangeError());
      else controller.enqueue(chunk);
    },
  });
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(limit);
  try {
    return await new Response(stream).json();
  } catch (error) {
    // `Response` reports every failure of its stream alike.
    throw size > MAX_UNPACKED_BYTES ? new LinkError("The program in this link is too large to open.") : error;
  }
}

function parse(json: unknown): Project | undefined {
  try {
    const project = v.parse(LinkedProject, json);
    return isWellFormed(project) ? project : undefined;
  } catch {
    return undefined;
  }
}

function isWellFormed({ language, files, binaries }: Project): boolean {
  // With both, the source that is shown might not be the program that runs.
  if (binaries.bytecode) return files.length === 0;
  const least = LANGUAGES[language].files.length;
  const most = language === "auphics" ? MAX_FILES : least;
  const names = new Set(files.map(({ name }) => name));
  return names.size === files.length && files.length >= least && files.length <= most;
}

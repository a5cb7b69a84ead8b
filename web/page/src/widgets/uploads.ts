/** Files from the visitor: chosen or dropped. */

import type { BinaryFile } from "../engine";
import { byId, onClick } from "./dom";
import { showError } from "./notice";

const MAX_FILE_MIB = 64;

type Receiver = (files: BinaryFile[]) => Promise<void>;

async function read(file: File): Promise<BinaryFile> {
  if (file.size > MAX_FILE_MIB << 20) {
    throw new Error(`${file.name} is larger than the ${MAX_FILE_MIB} MiB that this page opens.`);
  }
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(`${file.name} cannot be read. If it is a folder, open the files in it, or a zip of it.`);
  });
  return { name: file.name, bytes: new Uint8Array(buffer) };
}

function deliver(files: FileList | null | undefined, receive: Receiver): void {
  if (!files?.length) return;
  Promise.all(Array.from(files, read)).then(receive, (error: unknown) => showError((error as Error).message));
}

/** Wires a button of index.html to the hidden file input called `ID-files`. */
export function onFilesChosen(id: string, receive: Receiver): void {
  const input = byId(`${id}-files`, HTMLInputElement);
  onClick(id, () => input.click());
  input.addEventListener("change", () => {
    deliver(input.files, receive);
    // So that the same file can be chosen again.
    input.value = "";
  });
}

/** Takes the files that are dropped anywhere, before the editor can insert them as text. */
export function onFilesDropped(receive: Receiver): void {
  const { classList } = document.body;
  const listen = (type: "dragover" | "dragleave" | "drop", act: (event: DragEvent) => void) => {
    const listener = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      act(event);
    };
    addEventListener(type, listener, { capture: true });
  };
  listen("dragover", () => classList.add("dropping"));
  listen("dragleave", () => classList.remove("dropping"));
  listen("drop", (event) => {
    classList.remove("dropping");
    deliver(event.dataTransfer?.files, receive);
  });
}

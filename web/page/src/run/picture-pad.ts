/** The picture for Auphics's `$$`, shown as the program sees it: 64 by 64 greys, which can be drawn on. */

import type { BinaryFile, Bytes, Engine } from "../engine";
import { samplePictures } from "../project/examples";
import type { Workspace } from "../project/workspace";
import { byId, create, onClick } from "../widgets/dom";
import { showError } from "../widgets/notice";
import { onFilesChosen } from "../widgets/uploads";

const SIDE = 64;
const PEN_WIDTH = 3;
const WHITE = 255;

/** The plainest image file that the engine reads. It is 4 KB, however large the original was. */
function toPgm(greys: Bytes): BinaryFile {
  const header = new TextEncoder().encode(`P5 ${SIDE} ${SIDE} ${WHITE}\n`);
  return { name: "picture.pgm", bytes: Uint8Array.of(...header, ...greys) };
}

export class PicturePad {
  /** Called when a whole picture has been chosen or dropped. */
  onLoaded: (() => void) | undefined;
  readonly #engine: Engine;
  readonly #workspace: Workspace;
  readonly #canvas = byId("pad", HTMLCanvasElement);
  readonly #context: CanvasRenderingContext2D;
  /** Where the pen last was, while it is down. */
  #pen: [number, number] | undefined;

  constructor(engine: Engine, workspace: Workspace) {
    this.#engine = engine;
    this.#workspace = workspace;
    const context = this.#canvas.getContext("2d", { willReadFrequently: true });
    if (!context) throw new Error("this browser has no canvas");
    this.#context = Object.assign(context, { lineWidth: PEN_WIDTH, lineCap: "round" });

    workspace.on("open", () => void this.#open());
    onFilesChosen("choose-picture", ([file]) => this.load(file));
    onClick("clear-picture", () => {
      this.#paint(undefined);
      this.#keep(undefined);
    });
    this.#listenToPen();
    byId("samples", HTMLDivElement).append(...samplePictures().map((file) => this.#sampleButton(file)));
  }

  /** White, if the pad is clear. */
  get picture(): BinaryFile {
    return this.#workspace.project.binaries.picture ?? toPgm(this.#greys());
  }

  async load(file: BinaryFile | undefined): Promise<void> {
    const greys = file && (await this.#read(file));
    if (!greys) return;
    this.#paint(greys);
    this.#keep(toPgm(greys));
    this.onLoaded?.();
  }

  async #open(): Promise<void> {
    const { picture } = this.#workspace.project.binaries;
    this.#paint(undefined);
    const greys = picture && (await this.#read(picture));
    if (greys && picture === this.#workspace.project.binaries.picture) this.#paint(greys);
  }

  /** Gives nothing if the file is no picture, or if another project has been opened meanwhile. */
  async #read(file: BinaryFile): Promise<Bytes | undefined> {
    const { draft } = this.#workspace;
    this.#canvas.ariaBusy = "true";
    const result = await this.#engine.readPicture(file);
    this.#canvas.ariaBusy = "false";
    if (draft !== this.#workspace.draft) return undefined;
    if (result.ok) return result.value;
    showError(result.report.text);
    return undefined;
  }

  #sampleButton({ name: path, bytes }: BinaryFile): HTMLElement {
    const name = path.replace(/^.*\/|\.\w+$/g, "");
    const image = create("img", { src: URL.createObjectURL(new Blob([bytes])), alt: `Use the picture “${name}”` });
    return create("button", { type: "button", title: name, onclick: () => this.load({ name, bytes }) }, image);
  }

  #listenToPen(): void {
    const drawTo = ({ offsetX, offsetY }: PointerEvent) => {
      const scale = SIDE / this.#canvas.clientWidth;
      const point: [number, number] = [offsetX * scale, offsetY * scale];
      this.#context.beginPath();
      this.#context.moveTo(...(this.#pen ?? point));
      // A line of no length would leave no dot.
      this.#context.lineTo(point[0] + 0.01, point[1]);
      this.#context.stroke();
      this.#pen = point;
    };
    this.#canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      this.#canvas.setPointerCapture(event.pointerId);
      this.#canvas.classList.remove("clear");
      drawTo(event);
    });
    this.#canvas.addEventListener("pointermove", (event) => {
      if (this.#pen) drawTo(event);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      this.#canvas.addEventListener(type, () => {
        if (this.#pen) this.#keep(toPgm(this.#greys()));
        this.#pen = undefined;
      });
    }
  }

  #paint(greys: Bytes | undefined): void {
    const image = new ImageData(SIDE, SIDE);
    image.data.fill(WHITE);
    greys?.forEach((grey, pixel) => image.data.fill(grey, 4 * pixel, 4 * pixel + 3));
    this.#context.putImageData(image, 0, 0);
    this.#canvas.classList.toggle("clear", !greys);
  }

  #greys(): Bytes {
    const { data } = this.#context.getImageData(0, 0, SIDE, SIDE);
    return Uint8Array.from(data.filter((_, index) => index % 4 === 0));
  }

  #keep(picture: BinaryFile | undefined): void {
    const { binaries } = this.#workspace.project;
    if (picture !== binaries.picture) this.#workspace.change({ binaries: { ...binaries, picture } });
  }
}

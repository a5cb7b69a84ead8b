/**
 * What a run prints. Only its end is on the page, and that is redrawn a few times a second, so a
 * flood costs the tab little. All of it can be saved.
 */

import type { Bytes } from "../engine";
import { byId, create, onClick } from "../widgets/dom";
import { download } from "../widgets/download";

const MAX_SHOWN_CHARACTERS = 50_000;
const MAX_SHOWN_LINES = 2_000;
const MIN_PAUSE_MS = 30;
/** After a redraw, the page rests for this many times as long as it took. */
const PAUSE_PER_WORK = 4;
/** How near its end the output must be scrolled back to, for the view to follow it again. */
const FOLLOW_PIXELS = 24;

type Kind = "printed" | "typed";

interface Piece {
  readonly kind: Kind;
  text: string;
}

/** How many characters of `text` come before the part that may be shown. */
function excessOf(text: string): number {
  let start = Math.max(text.length - MAX_SHOWN_CHARACTERS, 0);
  const lines = text.slice(start).split("\n");
  if (lines.length > MAX_SHOWN_LINES) return text.length - lines.slice(-MAX_SHOWN_LINES).join("\n").length;
  // Start on a whole line, or at least not in the middle of a surrogate pair.
  if (start > 0 && lines.length > 2) start = text.indexOf("\n", start) + 1;
  return start > 0 && /[\udc00-\udfff]/.test(text.charAt(start)) ? start + 1 : start;
}

export class Output {
  readonly #scroller = byId("console", HTMLDivElement);
  readonly #text = byId("output", HTMLPreElement);
  readonly #cutNote = byId("output-cut", HTMLParagraphElement);
  readonly #saveButton = onClick("save-output", () => download("output.txt", this.#bytes));
  #bytes: Bytes[] = [];
  #pending: Piece[] = [];
  #timer: number | undefined;
  /** The view follows the output until the visitor scrolls above this. */
  #followedTo = 0;

  clear(): void {
    this.#bytes = [];
    this.#pending = [];
    this.#followedTo = 0;
    this.#text.replaceChildren();
    this.#cutNote.hidden = this.#saveButton.hidden = true;
  }

  print(text: string, bytes: Bytes): void {
    this.#bytes.push(bytes);
    this.#saveButton.hidden = false;
    this.#add("printed", text);
  }

  echo(text: string): void {
    this.#add("typed", text);
  }

  /** Shows at once whatever is pending. */
  flush(): void {
    const { scrollHeight, scrollTop, clientHeight } = this.#scroller;
    const follows = scrollTop >= this.#followedTo || scrollHeight - scrollTop - clientHeight < FOLLOW_PIXELS;
    for (const { kind, text } of this.#pending.splice(0)) {
      const last = this.#text.lastElementChild;
      if (last?.className === kind && last.firstChild instanceof Text) last.firstChild.appendData(text);
      else if (text !== "") this.#text.append(create("span", { className: kind }, text));
    }
    this.#dropFirst(excessOf(this.#text.textContent));
    if (!follows) return;
    this.#scroller.scrollTop = this.#scroller.scrollHeight;
    this.#followedTo = this.#scroller.scrollTop;
  }

  #add(kind: Kind, text: string): void {
    const last = this.#pending.at(-1);
    // Twice what is shown is enough to push out all that came before it.
    if (last?.kind === kind) last.text = (last.text + text).slice(-2 * MAX_SHOWN_CHARACTERS);
    else this.#pending.push({ kind, text: text.slice(-2 * MAX_SHOWN_CHARACTERS) });
    if (this.#timer === undefined) this.#redraw();
  }

  #redraw(): void {
    this.#timer = undefined;
    if (this.#pending.length === 0) return;
    const start = performance.now();
    this.flush();
    const pause = Math.max(PAUSE_PER_WORK * (performance.now() - start), MIN_PAUSE_MS);
    this.#timer = window.setTimeout(() => this.#redraw(), pause);
  }

  #dropFirst(count: number): void {
    if (count > 0) this.#cutNote.hidden = false;
    let left = count;
    for (const span of [...this.#text.children]) {
      if (left <= 0 || !(span.firstChild instanceof Text)) return;
      const { length } = span.firstChild;
      if (length <= left) span.remove();
      else span.firstChild.deleteData(0, left);
      left -= length;
    }
  }
}

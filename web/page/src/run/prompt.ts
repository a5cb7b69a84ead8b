/** Asks for what a run is waiting for: a line of input, or a picture. */

import { byId, onClick } from "../widgets/dom";

export interface Answers {
  line(text: string): void;
  /** `text` is what was typed before it, with no line feed. */
  endOfInput(text: string): void;
  picture(): void;
  noPicture(): void;
}

export class Prompt {
  /** False while the visitor is editing, whose keys must not end up here. */
  mayTakeFocus = true;
  readonly #lineForm = byId("line-prompt", HTMLFormElement);
  readonly #line = byId("line", HTMLTextAreaElement);
  readonly #pictureForm = byId("picture-prompt", HTMLDivElement);
  readonly #usePicture: HTMLButtonElement;
  #focusBefore: Element | null = null;

  constructor(answers: Answers) {
    const take = () => {
      const { value } = this.#line;
      this.#line.value = "";
      return value;
    };
    this.#lineForm.addEventListener("submit", (event) => {
      event.preventDefault();
      answers.line(`${take()}\n`);
    });
    // It is a text area so that pasted lines stay lines.
    this.#line.addEventListener("keydown", (event) => {
      const sends = event.key === "Enter" && !(event.shiftKey || event.ctrlKey || event.metaKey || event.isComposing);
      const ends = event.key === "d" && event.ctrlKey;
      if (sends || ends) event.preventDefault();
      if (sends) this.#lineForm.requestSubmit();
      if (ends) answers.endOfInput(take());
    });
    onClick("end-input", () => answers.endOfInput(take()));
    onClick("no-picture", () => answers.noPicture());
    this.#usePicture = onClick("use-picture", () => answers.picture());
  }

  get wantsPicture(): boolean {
    return !this.#pictureForm.hidden;
  }

  askForLine(): void {
    this.#show(this.#lineForm, this.#line);
  }

  askForPicture(): void {
    this.#show(this.#pictureForm, this.#usePicture);
  }

  /** Gives the focus back, if the prompt has it. */
  hide(): void {
    for (const form of [this.#lineForm, this.#pictureForm]) {
      const hasFocus = form.contains(document.activeElement);
      if (hasFocus && this.#focusBefore instanceof HTMLElement) this.#focusBefore.focus({ preventScroll: true });
      form.hidden = true;
    }
  }

  #show(form: HTMLElement, control: HTMLElement): void {
    if (!form.hidden) return;
    form.hidden = false;
    if (!this.mayTakeFocus) return;
    this.#focusBefore = document.activeElement;
    control.focus();
  }
}

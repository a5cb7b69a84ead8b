import { create } from "./dom";

/** The compiler's prose, with what it puts between backticks shown as code. */
export function withCode(text: string): (Node | string)[] {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? create("code", {}, part) : part));
}

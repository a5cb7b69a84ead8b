/** The one line of news below the header. */

import { byId, create, icon } from "./dom";

export interface Action {
  readonly label: string;
  readonly act: () => void;
}

const notices = byId("notices", HTMLDivElement);

function show(kind: "news" | "error", message: string, action?: Action): void {
  const notice = create("div", { className: `notice ${kind}` }, create("p", {}, message));
  if (action) notice.append(create("button", { onclick: action.act }, action.label));
  notice.append(create("button", { className: "quiet", ariaLabel: "Dismiss", onclick: hideNotice }, icon("close")));
  notices.replaceChildren(notice);
}

export function showNotice(message: string, action?: Action): void {
  show("news", message, action);
}

export function showError(message: string): void {
  show("error", message);
}

export function hideNotice(): void {
  notices.replaceChildren();
}

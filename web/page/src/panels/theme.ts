/** Light or dark: as the system has it, until the visitor chooses. */

import { recall, remember } from "../preferences";
import { onClick } from "../widgets/dom";

export function setUpTheme(): void {
  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = recall("theme");
  const isDark = () => (chosen === undefined ? system.matches : chosen === "dark");
  const apply = () => {
    if (chosen !== undefined) document.documentElement.dataset.theme = chosen;
    button.ariaPressed = String(isDark());
  };
  const button = onClick("theme", () => {
    chosen = isDark() ? "light" : "dark";
    remember("theme", chosen);
    apply();
  });
  system.addEventListener("change", apply);
  apply();
}

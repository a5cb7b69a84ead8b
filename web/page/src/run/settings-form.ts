/** The input and each language's options. A control's name in index.html is that of its setting. */

import * as v from "valibot";

import { DEFAULT_SETTINGS, hasSource, Settings } from "../project/project";
import type { Workspace } from "../project/workspace";
import { byId } from "../widgets/dom";

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

function isSetting(name: string): name is keyof Settings {
  return Object.hasOwn(DEFAULT_SETTINGS, name);
}

export function setUpSettings(workspace: Workspace): void {
  const form = byId("settings", HTMLFormElement);
  form.addEventListener("submit", (event) => event.preventDefault());
  // Compiling has fixed the dialect, and without source it cannot be done again.
  workspace.on("open", () => (byId("dialect", HTMLFieldSetElement).disabled = !hasSource(workspace.project)));

  for (const control of form.querySelectorAll<Control>("input, select, textarea")) {
    const { name } = control;
    if (!isSetting(name)) continue;

    workspace.on("open", () => {
      const value = String(workspace.project.settings[name]);
      if (control instanceof HTMLInputElement && control.type === "radio") control.checked = control.value === value;
      else control.value = value;
      control.setCustomValidity("");
    });
    control.addEventListener("input", () => {
      const value = typeof DEFAULT_SETTINGS[name] === "number" ? Number(control.value) : control.value;
      const result = v.safeParse(Settings, { ...workspace.project.settings, [name]: value });
      control.setCustomValidity(result.success ? "" : control.title);
      if (result.success) workspace.change({ settings: result.output });
    });
  }
}

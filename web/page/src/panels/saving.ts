/** The dialog that names a program and saves it as files. */

import type { Bytes, Engine, Result } from "../engine";
import { hasSource, type Project, sourceOf } from "../project/project";
import type { Workspace } from "../project/workspace";
import { dialogById } from "../widgets/dialog";
import { byId, create, icon, onClick } from "../widgets/dom";
import { download } from "../widgets/download";

interface Format {
  readonly name: string;
  readonly detail: string;
  make(): Promise<Result<Bytes | string>>;
}

function ready(value: Bytes | string): Format["make"] {
  return () => Promise.resolve({ ok: true, value });
}

function formatsOf(engine: Engine, project: Project): Format[] {
  const { title, language, files, binaries } = project;
  const source = sourceOf(project);
  const sources = files.map(({ name, text }, index) => {
    const isMain = index === 0 && language !== "upl";
    return {
      name: isMain ? name.replace(/^.*?(?=\.[^.]*$|$)/, () => title) : name.replace(/^.*\//, ""),
      detail: name.includes("/") ? `Source, which belongs at ${name}` : "Source",
      make: ready(text),
    };
  });
  const archive = {
    name: `${title}.upl`,
    detail: "Head, Quiver, textures and sounds in one archive",
    make: () => engine.pack(source),
  };
  const bytecode = {
    name: `${title}.auphc`,
    detail: "Bytecode for the auph command, with all that it needs",
    make: binaries.bytecode ? ready(binaries.bytecode) : () => engine.compile(source),
  };
  return language === "upl" && hasSource(project) ? [archive, bytecode, ...sources] : [...sources, bytecode];
}

export function setUpSaving(engine: Engine, workspace: Workspace): void {
  const dialog = dialogById("save-dialog");
  const title = byId("save-title", HTMLInputElement);
  const error = byId("save-error", HTMLParagraphElement);

  async function save(format: Format): Promise<void> {
    const result = await format.make();
    if (result.ok) {
      download(format.name, [result.value]);
      dialog.close();
    } else {
      const cause = result.report.diagnostics[0]?.message ?? result.report.text;
      error.textContent = `${format.name} cannot be made from a program with an error: ${cause}`;
    }
  }

  function fill(): void {
    const items = formatsOf(engine, workspace.project).map((format) => {
      const lines = [create("strong", {}, format.name), create("small", {}, format.detail)];
      const properties = { className: "choice", onclick: () => save(format) };
      return create("li", {}, create("button", properties, ...lines, icon("download")));
    });
    byId("formats", HTMLUListElement).replaceChildren(...items);
    error.textContent = "";
  }

  title.addEventListener("input", () => {
    workspace.change({ title: title.value.trim() || "untitled" });
    fill();
  });
  onClick("save", () => {
    title.value = workspace.project.title;
    fill();
    dialog.showModal();
  });
}

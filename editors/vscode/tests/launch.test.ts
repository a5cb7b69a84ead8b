import assert from "node:assert/strict";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { test } from "node:test";

import { contributes } from "../package.json";
import { completeLaunch, executable, LANGUAGES } from "../src/launch";

const folder = resolve("/project");
const settings = { path: "auph", libDirs: [], folder };

test("the executable is a name on PATH, or a path from the workspace or from home", () => {
  const found = ["auph", " ", "bin/auph", "~/auph"].map((path) => executable({ ...settings, path }));
  assert.deepEqual(found, ["auph", "auph", join(folder, "bin", "auph"), join(homedir(), "auph")]);
});

test("Head or Quiver stands for its folder, and any other file for itself", () => {
  const programOf = (program: string) => completeLaunch({ program, args: [] }, settings, folder).program;
  for (const program of ["game/Head", "game/quiver.TXT", "game"]) {
    assert.equal(programOf(program), join(folder, "game"));
  }
  assert.equal(programOf("head.asic"), join(folder, "head.asic"));
});

test("a launch's own options come before the library folders of the settings", () => {
  const launch = completeLaunch(
    { program: "a.auph", args: ["--lib-dir", "own"] },
    { ...settings, libDirs: ["lib"] },
    folder,
  );
  assert.deepEqual(launch.args, ["--lib-dir", "own", "--lib-dir", join(folder, "lib")]);
});

test("each language has a grammar, breakpoints, the server and the debugger", () => {
  const { languages, grammars, breakpoints, debuggers } = contributes;
  const lists = [
    languages.map(({ id }) => id),
    grammars.map(({ language }) => language),
    breakpoints.map(({ language }) => language),
    debuggers[0]?.languages,
  ];
  for (const list of lists) {
    assert.deepEqual(list, LANGUAGES);
  }
});

/** The conformance cases that a page cannot run, and what each needs. */
export const EXCLUDED: Record<string, string> = {
  "asic: an unknown notation is a wrong command line": "a command line",
  "auphics: a --lib-dir may be the auphlib folder itself": "--lib-dir",
  "auphics: libraries: each --lib-dir in turn, then the program's folder": "--lib-dir",
  "auphics: refused: a missing library, though it never runs": "--lib-dir",
  "auphics: waits add up beyond 64 bits": "the command's captions, since a page gives a time as a float",
  "upl: refused: two candidates for Head": "a folder",
};

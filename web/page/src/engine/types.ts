/** What the page and the engine say to each other. All of it is plain data. */

export type Language = "auphics" | "asic" | "upl" | "brainfuck";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface SourceFile {
  /** `main.auph`, `auphlib/net/pool.auph`, `Head` and the like. Messages and `.auphc` files hold it. */
  readonly name: string;
  readonly text: string;
}

export interface BinaryFile {
  readonly name: string;
  readonly bytes: Bytes;
}

/** Brainfuck's. What is left out is as for the command: 8 bits, unchanged, 1,048,576 cells. */
export interface Dialect {
  readonly cellBits?: 8 | 16 | 32 | 64;
  readonly endOfInput?: "unchanged" | "zero" | "minus-one";
  readonly cells?: number;
}

export interface Source {
  readonly language: Language;
  /** The main file and then any libraries; for UPL, `Head` and then `Quiver`. */
  readonly files: readonly SourceFile[];
  /** UPL's art and sound, with names such as `Arrows/003.png`, `Dashs/000.png`, `Sounds/003.ogg`. */
  readonly assets?: readonly BinaryFile[];
  readonly dialect?: Dialect;
}

/** A `.auphc` file, which runs as it was compiled. */
export interface Compiled {
  readonly language: Language;
  readonly bytecode: Bytes;
}

export type Program = Source | Compiled;

/** A `.auphc` file has both, unless it is stripped. Any other file has only `source`. */
export interface Opened {
  readonly source?: Source;
  readonly compiled?: Compiled;
}

/** Offsets into a file's text in UTF-16 code units, as JavaScript and CodeMirror count. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

export interface Place extends Range {
  /** A name in `Source.files`, or that of a built-in library. */
  readonly file: string;
  /** From 1. */
  readonly line: number;
  readonly label: string;
}

/** Its edits do not overlap, and all refer to the text before the change. */
export interface Fix {
  readonly title: string;
  readonly edits: readonly (Range & { readonly file: string; readonly text: string })[];
}

export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly message: string;
  readonly hint?: string;
  /** The main place first. There may be none. */
  readonly places: readonly Place[];
  /** Alternatives, the likeliest first. */
  readonly fixes?: readonly Fix[];
}

export type TokenKind =
  | "comment"
  | "keyword"
  | "operator"
  | "number"
  | "punctuation"
  | "constant"
  | "variable"
  | "parameter"
  | "function"
  | "library"
  | "invalid";

export interface Token extends Range {
  readonly kind: TokenKind;
}

export interface Analysis {
  /** Errors first. */
  readonly diagnostics: readonly Diagnostic[];
  /** For each of `Source.files`, its tokens in order. They do not overlap. */
  readonly tokens: readonly (readonly Token[])[];
}

/** All of it may quote the program, so none may be shown as HTML. */
export interface Hover extends Range {
  /** Source, such as a definition. */
  readonly code?: string;
  /** Prose, with code in backticks and an empty line between paragraphs. */
  readonly text: string;
  /** What the program's author wrote on it. */
  readonly comment?: string;
}

/** Why a program was refused, or why its run ended early. */
export interface Report {
  readonly diagnostics: readonly Diagnostic[];
  /** As the command prints it, with the quoted source and the call stack. It needs a monospace font. */
  readonly text: string;
}

export type Result<T> = { readonly ok: true; readonly value: T } | { readonly ok: false; readonly report: Report };

export interface Limits {
  /** The program's live data. The default is 256 MiB, and the most is 1 GiB. */
  readonly memoryBytes?: number;
  /** The default is 16 MiB. */
  readonly outputBytes?: number;
  /** None by default. */
  readonly steps?: number;
}

export interface RunOptions {
  /** Read before any input is asked for. */
  readonly input?: string | Bytes;
  /** Whether the input ends after `input`, so that none is asked for. */
  readonly inputEnds?: boolean;
  /** Image files for `$$`, used in order before any is asked for. */
  readonly pictures?: readonly BinaryFile[];
  /** Asic's. The defaults are `macron` and 64. */
  readonly notation?: "macron" | "quote" | "decimal";
  readonly digits?: number;
  /** For UPL's unwritten sides: 0 to 2^64 - 1, in decimal. It is random by default. */
  readonly seed?: string;
  readonly limits?: Limits;
  /** Whether to optimise, as by default. The results are the same. */
  readonly optimize?: boolean;
  /** Whether to count how often each line runs. */
  readonly profile?: boolean;
  /** `captions` gives every caption at once, plays nothing and never waits. The default is `speakers`. */
  readonly audio?: "speakers" | "captions";
}

export interface Caption {
  /** When the sound starts, by the program's clock. */
  readonly seconds: number;
  /** `letter H`, `dog bark` and the like. */
  readonly name: string;
  /** 0 to 57 in Auphics. A battle's sounds have none. */
  readonly number?: number;
}

export interface RunListener {
  /** A few dozen times a second at most. `text` is `bytes` as UTF-8, whole across calls. */
  onOutput?(text: string, bytes: Bytes): void;
  /** The compiler's warnings, the seed if it matters and was random, and assets that cannot be used. */
  onNotice?(report: Report): void;
  /** The run waits for `Run.giveInput` or `Run.endInput`. */
  onInputWanted?(): void;
  /** The run waits for `Run.givePicture`. */
  onPictureWanted?(): void;
  /** The 64 by 64 greys that the program got, row by row. */
  onPictureRead?(greys: Bytes): void;
  /** Called as each sound starts. An Auphics sound lasts one second. */
  onCaption?(caption: Caption): void;
}

export interface LineCount {
  readonly file: string;
  /** From 1. */
  readonly line: number;
  /** The highest count of the statements, commands or calls that start on the line. It may be 0. */
  readonly count: number;
}

export interface Outcome {
  /** The first four are the command's statuses 0, 1, 3 and 4. */
  readonly status: "finished" | "error" | "refused" | "limit" | "stopped";
  /** For `error`, `refused` and `limit`. */
  readonly report?: Report;
  /** For a profiled run, however it ended, unless it could be stopped only by ending its worker. */
  readonly counts?: readonly LineCount[];
  /** The time spent running, without compiling and waiting. */
  readonly seconds: number;
}

export interface Run {
  /** Settles after the last output, and after the last sound has played. It never rejects. */
  readonly outcome: Promise<Outcome>;
  /** May be called before it is wanted. As in a terminal, a line is read only once it has its `\n`. */
  giveInput(input: string | Bytes): void;
  endInput(): void;
  /** Any image file that the command reads. `null` says that there is none, which is a run-time error. */
  givePicture(picture: BinaryFile | null): void;
  /** Silences the run, and ends it within a fifth of a second, whatever it is doing. */
  stop(): void;
}

export interface BattleOptions extends Pick<RunOptions, "input" | "inputEnds" | "seed" | "limits"> {
  /** Whether the shield turns by itself. */
  readonly auto?: boolean;
}

export type Side = "north" | "east" | "south" | "west";

/**
 * As in the command's window. While input is wanted, a character is typed in the dialogue box.
 * Otherwise W, A, S and D turn the shield, P or a space pauses, R restarts and Q quits.
 */
export type BattleKey =
  Side | "enter" | "backspace" | "page-up" | "page-down" | "quit" | { readonly character: string };

export interface BattleState {
  readonly phase: "ready" | "fighting" | "paused" | "won" | "hit";
  readonly blocked: number;
  readonly wantsInput: boolean;
}

export interface BattleListener extends Pick<RunListener, "onOutput" | "onNotice" | "onInputWanted" | "onCaption"> {
  /** Called when any of it changes. After `won` or `hit`, a player may still restart. */
  onState?(state: BattleState): void;
}

export interface Battle extends Omit<Run, "givePicture"> {
  press(key: BattleKey): void;
}

/** Editing has one worker and runs have another, so each goes on while the other is busy. */
export interface Engine {
  /** Settles when the compiler has loaded, and rejects if it cannot. No call needs to wait for it. */
  readonly ready: Promise<void>;
  /** Whether sounds are silent. They keep their timing and their captions. */
  muted: boolean;

  analyse(source: Source): Promise<Analysis>;
  hover(source: Source, file: string, offset: number): Promise<Hover | undefined>;
  /** What `auph disasm` prints. */
  disassemble(program: Program, options?: { optimize?: boolean }): Promise<Result<string>>;
  /** What `auph compile` writes. */
  compile(source: Source, options?: { strip?: boolean }): Promise<Result<Bytes>>;
  /** What `auph pack` writes, for UPL. */
  pack(source: Source): Promise<Result<Bytes>>;
  /** Reads a `.auphc`, a `.upl` or a source file. `language` is for a file whose name does not tell. */
  open(file: BinaryFile, language?: Language): Promise<Result<Opened>>;
  /** The 64 by 64 greys that `$$` would make of an image file, row by row. */
  readPicture(file: BinaryFile): Promise<Result<Bytes>>;

  /** Stops any run or battle first. Call it from a click or a key, or the browser allows no sound. */
  run(program: Program, options: RunOptions, listener: RunListener): Run;
  /** Likewise. It sets the canvas to 640 by 480 pixels, and draws on it 60 times a second. */
  battle(program: Program, canvas: HTMLCanvasElement, options: BattleOptions, listener: BattleListener): Battle;
}

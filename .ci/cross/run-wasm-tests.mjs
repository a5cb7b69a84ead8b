// Runs a Rust test program that was built for wasm32-unknown-unknown. It cannot print, so a test that
// fails is a trap, and the stack trace names it.
import { readFileSync } from "node:fs";

Error.stackTraceLimit = 40;
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
process.exitCode = instance.exports.main(0, 0);

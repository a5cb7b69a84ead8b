//! The compiler and interpreter as WebAssembly, for the playground.

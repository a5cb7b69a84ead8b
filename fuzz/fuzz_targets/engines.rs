//! A program behaves the same in the interpreter and the JIT, with optimisation and without.
//! The first byte chooses the language.

#![no_main]

use auph_fuzz::compiling::{asic, auphics, brainfuck, upl};
use auph_fuzz::running::on_every_engine;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((&choice, source)) = bytes.split_first()
        && let Some([plain, optimised]) =
            [asic, auphics, upl, brainfuck][usize::from(choice) % 4](source)
    {
        on_every_engine(&plain).assert_equivalent(&on_every_engine(&optimised));
    }
});

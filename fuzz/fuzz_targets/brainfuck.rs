//! Any text is refused with messages that are safe to print, or compiles as Brainfuck.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    auph_fuzz::compiling::brainfuck(bytes);
});

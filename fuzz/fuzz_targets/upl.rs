//! Any text is refused with messages that are safe to print, or compiles as UPL.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    auph_fuzz::compiling::upl(bytes);
});

//! The tests of the whole toolchain, as one executable so that it links once.

mod api;
mod archives;
mod asic;
mod baseline;
mod battles;
mod brainfuck;
mod bytecode_files;
mod command_line;
mod conformance;
mod debugger;
mod encodings;
mod engines;
mod examples;
mod hostile_bytecode;
mod hosting;
mod imports;
mod ir_listings;
mod large_programs;
mod limits;
mod manual;
mod memory;
mod messages;
mod optimizer;
mod pictures;
#[cfg(all(
    feature = "native",
    any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", any(target_os = "linux", target_os = "macos"))
    )
))]
mod platforms;
mod profile_causes;
mod profiles;
mod random;
mod samples;
mod sounds;
mod standard_library;
mod support;
mod trees;
#[cfg(unix)]
mod unix_manners;

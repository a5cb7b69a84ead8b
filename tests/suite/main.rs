//! The tests of the whole toolchain, as one executable so that it links once.

mod api;
mod archives;
mod asic;
mod battles;
mod bytecode_files;
mod command_line;
mod conformance;
mod encodings;
mod engines;
mod examples;
mod hostile_bytecode;
mod hosting;
mod ir_listings;
mod large_programs;
mod limits;
mod manual;
mod messages;
mod optimizer;
mod pictures;
mod profiles;
mod random;
mod samples;
mod sounds;
mod standard_library;
mod support;
mod trees;

//! The `.auphc` container: what it keeps, and what it refuses.

use auph_compiler::Optimization;
use auph_vm::bytecode::{self, DecodeError, LoadError};

use crate::support::command::TestDir;
use crate::support::in_process::{compile, resealed};

const HEAD: &str = "[1:I(1)][2:O(1)][3:/10][4:i(0)[<:2][(:3]] [ é ]";
const QUIVER: &str = "[<:1][<:4]";

fn file() -> Vec<u8> {
    bytecode::save(&compile(HEAD, QUIVER, Optimization::Full))
}

fn with_section(tag: &[u8; 4]) -> Vec<u8> {
    let mut bytes = file();
    let checksum = bytes.len() - 4;
    bytes.splice(checksum..checksum, tag.iter().copied().chain([2, 0xAB, 0xCD]));
    resealed(bytes)
}

#[test]
fn a_module_survives_a_save_and_load() {
    for optimization in [Optimization::None, Optimization::Full] {
        let module = compile(HEAD, QUIVER, optimization);
        assert_eq!(bytecode::load(&bytecode::save(&module)), Ok(module));
    }
}

#[test]
fn the_same_source_gives_the_same_bytes_wherever_it_is() {
    let compiled = || {
        let dir = TestDir::with_upl(HEAD, QUIVER);
        dir.auph("compile main").printed();
        dir.read("main.auphc")
    };
    assert_eq!(compiled(), compiled());
}

#[test]
fn a_file_truncated_anywhere_is_refused() {
    let bytes = file();
    for length in 0..bytes.len() {
        assert_eq!(bytecode::load(&bytes[..length]), Err(LoadError::CutShort), "{length}");
    }
}

#[test]
fn a_file_with_any_bit_changed_is_refused() {
    let bytes = file();
    for bit in 0..bytes.len() * 8 {
        let mut altered = bytes.clone();
        altered[bit / 8] ^= 1 << (bit % 8);
        assert!(bytecode::load(&altered).is_err(), "{bit}");
    }
}

#[test]
fn only_a_lower_case_section_may_be_unknown() {
    assert_eq!(bytecode::load(&with_section(b"note")), bytecode::load(&file()));
    assert_eq!(bytecode::load(&with_section(b"NOTE")), Err(DecodeError::Unknown("section").into()));
}

#[test]
fn the_command_says_why_it_refuses_a_file() {
    let bytes = file();
    let mut newer = bytes.clone();
    newer[8] = 200;
    let cases = [
        (bytes[..bytes.len() - 1].to_vec(), "cut short"),
        ([&bytes[..], b"\n"].concat(), "altered"),
        (resealed(newer), "a newer auph"),
        (b"[1:+1]".to_vec(), "does not start as a .auphc file does"),
    ];
    let dir = TestDir::new();
    for (bytes, words) in cases {
        dir.write("main.auphc", bytes);
        for command in ["run", "check", "disasm"] {
            dir.auph(&format!("{command} main.auphc")).assert_fails(3, words);
        }
    }
}

#[test]
fn bytecode_is_detected_by_its_content() {
    let dir = TestDir::new();
    dir.write("download.upl", file());
    assert_eq!(dir.auph_with_input("run download.upl --seed 1", b"7").printed(), "7");
}

#[test]
fn stripping_leaves_out_the_source() {
    let dir = TestDir::with_upl("[ a secret ]", "");
    let has_secret = |line| {
        dir.auph(line).printed();
        dir.read("main.auphc").windows(6).any(|window| window == b"secret")
    };
    assert!(has_secret("compile main"));
    assert!(!has_secret("compile main --strip"));
}

//! Files written by any release must always load. Never change or remove a sample.

use std::collections::BTreeSet;
use std::fs;

use auph_vm::bytecode::{self, Instruction, Op, Test};

use crate::support::command::TestDir;
use crate::support::{entries, project};

#[test]
fn every_sample_prints_what_it_always_has() {
    let dir = TestDir::new();
    dir.copy_in(&project("tests/cases/images"), "images");
    for path in entries(&project("tests/samples")).iter().flat_map(|version| entries(version)) {
        if !path.extension().is_some_and(|end| end == "auphc" || end == "upl") {
            continue;
        }
        dir.write("sample", fs::read(&path).unwrap());
        let input = fs::read(path.with_extension("input")).unwrap_or_default();
        let expected = fs::read_to_string(path.with_extension("expected")).unwrap();
        for level in ["-O0", "-O2"] {
            let outcome =
                dir.auph_with_input(&format!("run sample --seed 1 --audio none {level}"), &input);
            assert_eq!(outcome.printed(), expected, "{}", path.display());
        }
    }
}

#[test]
fn a_sample_keeps_its_source_and_its_assets() {
    let dir = TestDir::new();
    dir.write("tour.upl", fs::read(project("tests/samples/v1/tour.upl")).unwrap());
    dir.auph("compile tour.upl").printed();
    let new = bytecode::load(&dir.read("tour.auphc")).unwrap();
    let old = bytecode::load(&fs::read(project("tests/samples/v1/tour.auphc")).unwrap()).unwrap();
    assert_eq!(old.assets.len(), 3);
    assert_eq!((&old.files, &old.assets), (&new.files, &new.assets));
}

/// Ensures that no instruction's opcode or operands can change unnoticed.
#[test]
fn the_samples_use_every_instruction() {
    let mut unused: BTreeSet<_> =
        Op::TABLE.iter().chain(Test::TABLE).map(|row| row.mnemonic).collect();
    // Only a profile has these, and it is never written to a file.
    unused.retain(|mnemonic| !mnemonic.starts_with("tally"));
    for path in entries(&project("tests/samples")).iter().flat_map(|version| entries(version)) {
        let Ok(module) = bytecode::load(&fs::read(path).unwrap()) else {
            continue;
        };
        let functions =
            module.general_code.iter().chain([&module.code]).flat_map(|code| &code.functions);
        for instruction in functions.flat_map(|function| &function.instructions) {
            let text = match instruction {
                Instruction::Branch { test, .. } => test.to_string(),
                other => other.to_string(),
            };
            unused.remove(text.split(' ').next().unwrap());
        }
    }
    assert_eq!(unused, BTreeSet::new());
}

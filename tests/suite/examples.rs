//! The examples in `programs` and the benchmarks' workloads print what they should.

use std::fs;
use std::path::Path;

use crate::support::command::TestDir;
use crate::support::{entries, project};

#[test]
fn examples_give_their_expected_output_and_captions() {
    for language in entries(&project("programs")) {
        for example in entries(&language) {
            check(&dir_with(&example), "input", "expected");
        }
    }
}

#[test]
fn workloads_print_their_expected_output() {
    for workload in entries(&project("benches/workloads")).into_iter().filter(|it| it.is_dir()) {
        let dir = dir_with(&workload);
        // Auphics cannot read numbers, so the size is a constant in the source. Replace it.
        if let Ok(source) = fs::read_to_string(dir.path("main.auph")) {
            let [large, small] =
                ["input", "small.input"].map(|name| format!("<{}<", text(&dir, name).trim()));
            dir.write("main.auph", source.replacen(&large, &small, 1));
        }
        check(&dir, "small.input", "small.expected");
    }
}

#[test]
fn the_classifier_recognises_each_shape() {
    let dir = dir_with(&project("programs/auphics/shapes"));
    for shape in ["circle", "square", "triangle"] {
        let outcome = dir.auph(&format!("run main.auph --audio none --image {shape}.png"));
        assert_eq!(outcome.printed().trim(), shape);
    }
}

#[test]
fn the_truth_machine_never_stops_saying_one() {
    let dir = dir_with(&project("programs/auphics/truth-machine"));
    let outcome = dir.auph("run main.auph --audio captions --image light.png --max-steps 2");
    outcome.assert_fails(4, "--max-steps");
    assert_eq!(outcome.sounds(), [(0, 8), (1000, 8), (2000, 8)]);
}

fn dir_with(folder: &Path) -> TestDir {
    let dir = TestDir::new();
    dir.copy_in(folder, ".");
    dir
}

/// A file that is not there counts as empty.
fn text(dir: &TestDir, name: &str) -> String {
    fs::read_to_string(dir.path(name)).unwrap_or_default()
}

fn check(dir: &TestDir, input: &str, expected: &str) {
    let program = ["main.asic", "main.auph", "main.b"]
        .into_iter()
        .find(|name| dir.path(name).exists())
        .unwrap_or(".");
    let line = format!("run {program} --audio captions {}", text(dir, "args"));
    let outcome = dir.auph_with_input(&line, text(dir, input).as_bytes());
    assert_eq!(outcome.printed().as_bytes(), dir.read(expected));
    assert_eq!(outcome.stderr, text(dir, "captions"));
}

//! UPL: single kinds of loop, whole programs, and the compiler's stages.

use std::fs;

use auph_compiler::{NoLibraries, Optimization, analyse, upl};
use auph_vm::bytecode::{self, Verified};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use criterion::{Criterion, Throughput};

use crate::harness::{group, run, workload};

/// The iteration count of each hot loop. It is read from input, so the compiler cannot know it.
const ITERATIONS: u64 = 1_000_000;

const ARROWS: &str = "[1:I(1)][2:O(0)][3:+1][4:-1][5:>1][6:<1][7:%1009][8:*3][9:!N1000010][10:#1]";

/// Each defines arrow 100, which starts on a cell that holds the iteration count.
const HOT_LOOPS: [(&str, &str); 6] = [
    ("arithmetic", "[100:i(0)[<:4][<:5][<:8][<:3][<:7][<:6]]"),
    (
        "branches",
        "[100:i(0)[<:4][<:5][<:3][<:7][<:5][<:10][<:101][<:6][<:6]][101:i(0)[<:8][<:102]][102:/9999]",
    ),
    (
        "scan",
        "[100:i(0)[<:101][<:3][<:102][<:5][<:103][<:4]][101:>999999][102:<999999][103:i(1)[<:5]]",
    ),
    ("recursion", "[100:i(0)[<:4][<:100][<:5][<:3][<:6]]"),
    ("dispatcher", "[100:i(0)[<:4n][<:5n][(:3n][<:8][<:3][<:6n]]"),
    ("output", "[100:i(0)[<:4][<:5][<:2][<:6]]"),
];

fn compile(files: &[SourceFile], optimization: Optimization) -> Verified {
    let program = analyse(Language::Upl, files.to_vec(), &mut NoLibraries)
        .program
        .expect("the program is right");
    bytecode::verify(program.to_module(files.to_vec(), optimization)).expect("the code is valid")
}

fn workload_files(name: &str) -> Vec<SourceFile> {
    let read = |file| fs::read_to_string(workload(name).join(file)).expect("the workload exists");
    upl::source_files(read("Head"), read("Quiver"))
}

pub(crate) fn hot_loops(criterion: &mut Criterion) {
    let mut group = group(criterion, "upl/loop");
    group.throughput(Throughput::Elements(ITERATIONS));
    for (name, arrows) in HOT_LOOPS {
        let files =
            upl::source_files(ARROWS.to_owned() + arrows, "[<:9n][<:1n][<:100n]".to_owned());
        let (module, input) = (compile(&files, Optimization::Full), ITERATIONS.to_string());
        group.bench_function(name, |bencher| bencher.iter(|| run(&module, input.as_bytes())));
    }
}

pub(crate) fn workloads(criterion: &mut Criterion) {
    let mut group = group(criterion, "upl/run");
    for name in ["upl-collatz", "upl-dash", "upl-sieve"] {
        let input = fs::read(workload(name).join("small.input")).expect("the workload exists");
        for (level, optimization) in [("O0", Optimization::None), ("O2", Optimization::Full)] {
            let module = compile(&workload_files(name), optimization);
            group.bench_function(format!("{name}/{level}"), |b| b.iter(|| run(&module, &input)));
        }
    }
}

pub(crate) fn stages(criterion: &mut Criterion) {
    let long_quiver =
        upl::source_files(ARROWS.to_owned(), "[<:3n][<:5e][<:8][<:6w]\n".repeat(25_000));
    let mut group = group(criterion, "upl/stage");
    for (name, files) in [("many-loops", workload_files("upl-sieve")), ("long-quiver", long_quiver)]
    {
        let program = analyse(Language::Upl, files.clone(), &mut NoLibraries)
            .program
            .expect("the program is right");
        let saved = bytecode::save(&compile(&files, Optimization::Full));
        group.bench_function(format!("parse/{name}"), |b| {
            b.iter(|| analyse(Language::Upl, files.clone(), &mut NoLibraries))
        });
        group.bench_function(format!("compile/{name}"), |bencher| {
            bencher.iter(|| program.to_module(Vec::new(), Optimization::Full));
        });
        group.bench_function(format!("load/{name}"), |b| b.iter(|| bytecode::load(&saved)));
    }
}

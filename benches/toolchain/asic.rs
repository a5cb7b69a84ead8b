//! Asic: arithmetic on each representation of a number, whole programs, and the compiler's stages.

use std::fs;

use auph_compiler::{NoLibraries, Optimization, analyse};
use auph_vm::bytecode::{self, Verified};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use criterion::{Criterion, Throughput};

use crate::harness::{group, run, workload};

/// Each is a number that a loop multiplies and adds, 3,125 times over.
const REPRESENTATIONS: [(&str, &str); 7] = [
    ("small", "1234"),
    ("integer-2-words", "3^200"),
    ("integer-100-words", "3^112000"),
    ("rational", "1234 ÷ 1233"),
    ("complex", "1234 + (1÷3)i"),
    ("stream", "11^(1÷2)"),
    ("list", "(1, 2, 3, 4)"),
];
const ITERATIONS: u64 = 3125;

/// Each is printed to 15,625 digits.
const EXPANSIONS: [(&str, &str); 6] = [
    ("rational", "1 ÷ (2^13000)"),
    ("i", "i"),
    ("root", "2^(1÷3)"),
    ("limit", "11^i"),
    ("digitwise", "i ~ (11^(1÷2))"),
    ("pi", "(10^(10^11))pi"),
];

fn compile(source: &str, optimization: Optimization) -> Verified {
    let file = SourceFile::new("main.asic", source);
    let program = analyse(Language::Asic, vec![file.clone()], &mut NoLibraries)
        .program
        .expect("the program is right");
    bytecode::verify(program.to_module(vec![file], optimization)).expect("the code is valid")
}

fn read(name: &str, file: &str) -> String {
    fs::read_to_string(workload(&format!("asic-{name}")).join(file)).expect("the workload exists")
}

pub(crate) fn representations(criterion: &mut Criterion) {
    let mut group = group(criterion, "asic/representation");
    group.throughput(Throughput::Elements(ITERATIONS));
    for (name, number) in REPRESENTATIONS {
        let source = format!(
            "loop(#n) = ? #n ≠ 0 {{\n y = (x * (x + #n)) - 1\n ? y ≠ 0 [\n loop(#n - 1)\n ]\n }}
             x = {number}\n loop(100000)"
        );
        let module = compile(&source, Optimization::Full);
        group.bench_function(name, |bencher| bencher.iter(|| run(&module, b"")));
    }
}

pub(crate) fn expansions(criterion: &mut Criterion) {
    let mut group = group(criterion, "asic/digits");
    for (name, number) in EXPANSIONS {
        let module = compile(&format!("print ({number}) % (10^(10^11))"), Optimization::Full);
        group.bench_function(name, |bencher| bencher.iter(|| run(&module, b"")));
    }
}

pub(crate) fn workloads(criterion: &mut Criterion) {
    let mut group = group(criterion, "asic/run");
    for name in ["collatz", "digits", "factorial", "fib", "harmonic", "lists"] {
        let input = read(name, "small.input");
        for (level, optimization) in [("O0", Optimization::None), ("O2", Optimization::Full)] {
            let module = compile(&read(name, "main.asic"), optimization);
            group.bench_function(format!("asic-{name}/{level}"), |b| {
                b.iter(|| run(&module, input.as_bytes()))
            });
        }
    }
}

pub(crate) fn stages(criterion: &mut Criterion) {
    let source = read("lists", "main.asic").repeat(20);
    let file = SourceFile::new("main.asic", source.as_str());
    let saved = bytecode::save(&compile(&source, Optimization::Full));
    let mut group = group(criterion, "asic/stage");
    group.bench_function("parse", |b| {
        b.iter(|| analyse(Language::Asic, vec![file.clone()], &mut NoLibraries))
    });
    group.bench_function("parse-and-compile", |b| b.iter(|| compile(&source, Optimization::Full)));
    group.bench_function("load", |b| b.iter(|| bytecode::load(&saved)));
}

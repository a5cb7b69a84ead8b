//! Auphics: each tree operation, whole programs, and the compiler's stages.

use std::fs;
use std::path::PathBuf;

use auph_compiler::{Analysis, LibraryError, Loader, Optimization};
use auph_vm::bytecode::{self, Verified};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use criterion::{Criterion, Throughput};

use crate::harness::{group, run, workload};

const ITERATIONS: u64 = 200_000;

/// Each is the body of a loop. `t` has 12 levels, `p` holds a new path in each iteration, and the
/// root of `i` counts down.
const TREE_LOOPS: [(&str, &str); 7] = [
    ("lookup", "sum = sum[<0<, sum[<0<] + t[p[<0<]]];"),
    ("lookup-decoding", "sum = sum[<0<, sum[<0<] + t[p[<0<] / <10<]];"),
    ("update-in-place", "t = t[p[<0<], i[<0<]];"),
    ("update-shared", "old = t; t = t[p[<0<], i[<0<]]; sum = sum[<0<, sum[<0<] + old[<1<]];"),
    // Every version stays alive, so the collector interns each.
    ("intern-distinct", "t = t[p[<0<], i[<0<]] >++ <3< >++ t;"),
    ("intern-equal", "t = t >++ <3< >++ (:<12<)[<121212121212<, <1<] >++ <4< >++ t;"),
    // A stack of up to 50,000 is dropped repeatedly, after much of it has been promoted.
    ("collect", "t = i >++ <3< >++ t; @<1< - i[<0<] % <50000< / (i[<0<] % <50000<); t = i; _<0<;"),
];

/// Libraries are looked for in one folder.
struct Folder(PathBuf);

impl Loader for Folder {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        fs::read_to_string(self.0.join(name)).map_err(|_| LibraryError::Missing(Vec::new()))
    }
}

fn analyse(source: &str, workload_name: &str) -> Analysis {
    auph_compiler::analyse(
        Language::Auphics,
        vec![SourceFile::new("main.auph", source)],
        &mut Folder(workload(workload_name)),
    )
}

fn compile(Analysis { program, files, .. }: &Analysis, optimization: Optimization) -> Verified {
    let program = program.as_ref().expect("the program is right");
    bytecode::verify(program.to_module(files.clone(), optimization)).expect("the code is valid")
}

/// A workload's source, at its small size.
fn workload_source(name: &str) -> String {
    let read = |file| fs::read_to_string(workload(name).join(file)).expect("the workload exists");
    let [large, small] = ["input", "small.input"].map(|file| format!("<{}<", read(file).trim()));
    read("main.auph").replacen(&large, &small, 1)
}

pub(crate) fn trees(criterion: &mut Criterion) {
    let mut group = group(criterion, "auphics/tree");
    group.throughput(Throughput::Elements(ITERATIONS));
    for (name, body) in TREE_LOOPS {
        let source = format!(
            "t = $$; sum = :<0<; i = sum[<0<, <{ITERATIONS}<];
             @<1<;
               p = ~[#i[<0<, i[<0<] * <1237<]#i, #i[<0<, <12<]#levels].|~std|~path.path;
               {body}
               i = i[<0<, i[<0<] - <1<];
             _i[<0<];
             ^PRINT sum[<0<] + (t >++ <1<)[<0<];"
        );
        let module = compile(&analyse(&source, ""), Optimization::Full);
        group.bench_function(name, |bencher| bencher.iter(|| run(&module, b"")));
    }
}

pub(crate) fn workloads(criterion: &mut Criterion) {
    let mut group = group(criterion, "auphics/run");
    for name in
        ["collatz", "convolve", "fib", "sieve", "stacks"].map(|name| format!("auphics-{name}"))
    {
        let analysis = analyse(&workload_source(&name), &name);
        for (level, optimization) in [("O0", Optimization::None), ("O2", Optimization::Full)] {
            let module = compile(&analysis, optimization);
            group.bench_function(format!("{name}/{level}"), |b| b.iter(|| run(&module, b"")));
        }
    }
}

pub(crate) fn stages(criterion: &mut Criterion) {
    let name = "auphics-sieve";
    let source = workload_source(name).repeat(20);
    let analysis = analyse(&source, name);
    let saved = bytecode::save(&compile(&analysis, Optimization::Full));
    let mut group = group(criterion, "auphics/stage");
    group.bench_function("parse", |b| b.iter(|| analyse(&source, name)));
    group.bench_function("compile", |b| b.iter(|| compile(&analysis, Optimization::Full)));
    group.bench_function("load", |b| b.iter(|| bytecode::load(&saved)));
}

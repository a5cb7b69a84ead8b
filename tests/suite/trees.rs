//! What trees cost: garbage is free, equal trees are stored once, and nothing recurses on data.

use std::fs;

use auph_compiler::Optimization;
use auph_vm::bytecode::{Instruction, Op};

use crate::support::command::{Outcome, TestDir};
use crate::support::in_process::compile_auphics;
use crate::support::project;

/// Runs a program from `benches/memory` at another size.
fn run_sized(name: &str, size: u64, options: &str) -> Outcome {
    let dir = TestDir::new();
    dir.copy_in(&project("benches/memory"), ".");
    let source = fs::read_to_string(dir.path(name)).unwrap();
    let sized = |line: &str| match line.starts_with("size = (") {
        true => format!("size = (:<0<)[<0<, <{size}<];\n"),
        false => format!("{line}\n"),
    };
    dir.write(name, source.lines().map(sized).collect::<String>());
    dir.auph(&format!("run {name} {options}"))
}

#[test]
fn short_lived_trees_do_not_add_up() {
    for level in ["-O0", "-O2"] {
        let outcome = run_sized("short-lived.auph", 200_000, &format!("--max-memory 64K {level}"));
        assert_eq!(outcome.printed(), "1200000\n");
    }
}

#[test]
fn a_long_chain_counts_while_it_is_alive_and_not_after() {
    for level in ["-O0", "-O2"] {
        // One chain takes 24 MB, so there is no room for two.
        let outcome = run_sized("chain.auph", 500_000, &format!("--max-memory 32M {level}"));
        assert_eq!(outcome.printed(), "125000250000\n".repeat(2));
    }
    run_sized("chain.auph", 500_000, "--max-memory 16M").assert_fails(4, "--max-memory");
}

#[test]
fn equal_trees_are_stored_once() {
    // Stored separately, they would take 13 MB.
    assert_eq!(run_sized("equal-trees.auph", 200, "--max-memory 256K").printed(), "1638200\n");
}

#[test]
fn recursion_goes_a_million_deep() {
    assert_eq!(run_sized("recursion.auph", 1_000_000, "").printed(), "500000500000\n");
    run_sized("recursion.auph", 1_000_000, "--max-memory 8M").assert_fails(4, "--max-memory");
}

#[test]
fn a_deleted_tree_makes_room_for_call_frames() {
    let dir = TestDir::with_auphics(
        "c = :<0<; @<1<; c = c[<0<, c[<0<] + <1<] >++ <3< >++ c; _<100000< - c[<0<];
         ^PRINT (c >++ <1<)[<0<]; -c;
         libcomgn = (:<0<)[<0<, <300000<]; ||test||down;",
    );
    dir.write(
        "auphlib/test/down.auph",
        "n = libcomgn; libcomgn = n[<0<, n[<0<] - <1<];
         @libcomgn[<0<]; ||test||down; _<0<;
         @n[<0<] / <300000<; ^PRINT n[<0<]; _<0<;",
    );
    assert_eq!(dir.auph("run main.auph --max-memory 10M").printed(), "99999\n300000\n");
}

fn optimized_ops(main: &str, library: &str) -> Vec<Op> {
    let libraries = [("auphlib/test/lib.auph".to_owned(), library.to_owned())];
    let module = compile_auphics(main, &libraries, Optimization::Full);
    let instructions = module.code.functions.iter().flat_map(|function| &function.instructions);
    let op = |instruction: &Instruction| match *instruction {
        Instruction::Op(op) => Some(op),
        _ => None,
    };
    instructions.filter_map(op).collect()
}

#[test]
fn a_tree_that_is_moved_is_never_shared() {
    let main = "t = :<12<; t = ~[#t#t, #(:<0<)[<0<, <9<]#n].|~test|~lib.t; ^PRINT t[<1<];";
    let library = "libcomot = libcomit[<1<, libcomit[<1<] + libcomin[<0<]];
         @libcomin[<0<];
           libcomot = ~[#libcomot#t, #libcomin[<0<, libcomin[<0<] - <1<]#n].|~test|~lib.t;
         _<0<;";
    let ops = optimized_ops(main, library);
    assert!(ops.iter().any(|op| matches!(op, Op::Take { .. })), "{ops:?}");
    assert!(!ops.iter().any(|op| matches!(op, Op::Share { .. })), "{ops:?}");
}

#[test]
fn boxed_integers_and_indices_cost_no_tree_operations() {
    let main = "t = $$; i = :<0<;
         @<1<;
           ^PRINT t[~[#i#i, #i[<0<, <12<]#levels].|~std|~path.path[<0<]];
           i = i[<0<, i[<0<] + <1<];
         _<4096< - i[<0<];";
    let ops = optimized_ops(main, "");
    let names: Vec<_> =
        ops.iter().map(|op| op.to_string().split(' ').next().unwrap().to_owned()).collect();
    let work: Vec<_> = names.iter().filter(|name| *name != "const").collect();
    assert_eq!(work, ["read_picture", "weigh", "lookup", "write_line", "linear"]);
}

#[test]
fn the_standard_comparison_is_one_instruction() {
    let ops = optimized_ops("t = $$; ^PRINT ~[#t[<0<, t[<1<]]#a, #t#b].|~std|~less.r[<0<];", "");
    assert!(ops.iter().any(|op| matches!(op, Op::Less { .. })), "{ops:?}");
    assert!(!ops.iter().any(|op| matches!(op, Op::Quotient { .. })), "{ops:?}");
}

/// The inner loop starts each round on a shared tree, and goes on when that has become flat.
#[test]
fn a_versioned_loop_leaves_the_earlier_version_of_its_tree_alone() {
    let item = |array: &str| format!("~[#{array}#array, #i#i].|~std|~get.n[<0<]");
    let dir = TestDir::with_auphics(format!(
        "libcomilevels = (:<0<)[<0<, <11<]; now = :<11<; round = (:<0<)[<0<, <40<];
         @<1<;
           old = now; i = :<0<;
           @<1<;
             @i[<0<] % <3<;
               n = (:<0<)[<0<, {now} + i[<0<]];
               now = ~[#now#array, #i#i, #n#n].|~std|~set.array;
             _<0<;
             i = i[<0<, i[<0<] + <1<];
           _<3000< - i[<0<];
           i = round; ^PRINT {old}; ^PRINT {now};
           round = round[<0<, round[<0<] - <1<];
         _round[<0<];",
        now = item("now"),
        old = item("old"),
    ));
    let (mut now, mut expected) = ([0; 2048], String::new());
    for round in (1..=40).rev() {
        let old = now;
        (0..3000).filter(|i| i % 3 != 0).for_each(|i| now[i % 2048] += i);
        expected += &format!("{}\n{}\n", old[round], now[round]);
    }
    for engine in ["auto", "interpreter", "native"] {
        assert_eq!(dir.auph(&format!("run main.auph --engine {engine}")).printed(), expected);
    }
}

//! Generates programs from the shapes that the optimiser looks for, mixed with arbitrary commands.

use std::num::NonZeroU64;

use auph_vm::dialect::{CellWidth, Dialect, EndOfInput};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// Where on the tape a program does its work.
#[derive(Clone, Copy)]
pub(super) enum Start {
    Middle,
    LeftEnd,
    RightEnd,
}

#[derive(Debug)]
pub(super) struct Case {
    pub(super) source: String,
    pub(super) dialect: Dialect,
    pub(super) input: Vec<u8>,
}

const IDIOMS: &[&str] = &[
    "[-]",
    "[->+<]",
    "[-<<+>+>]",
    "[->[->+>+<<]>>[-<<+>>]<<<]",
    ">+<[>-]>[->]<<",
    "[->-[>+>>]>[+[-<+>]>+>>]<<<<<]",
    "[->-[>]<<]",
    "[->+]",
    "+[-<+]-",
    "[[->+<]>]",
    "[[-<+>]<]",
    "+[>+]",
    "+[<<+]",
    "+>+>+>+>+>+>+",
    "+<+<+<+<+<+<+",
    "+-",
    "a comment",
];

pub(super) fn case(start: Start) -> impl Strategy<Value = Case> {
    use CellWidth::{Bits8, Bits16, Bits32, Bits64};
    let width = select(&[Bits8, Bits8, Bits8, Bits16, Bits32, Bits64][..]);
    let eof = select(&[EndOfInput::Unchanged, EndOfInput::Zero, EndOfInput::MinusOne][..]);
    let cells = vec(select(&["", "+", "+", "++", "+++++", ","][..]), 0..12);
    (width, eof, 0..20_i64, cells, vec(piece(), 1..10), vec(0..12_u8, 0..12)).prop_map(
        move |(cell_width, end_of_input, room, initial, pieces, input)| {
            let used = initial.len() as i64;
            let (first, cells) = match start {
                Start::Middle => (0, 3000),
                Start::LeftEnd => (room / 2 - 1024, 3000),
                Start::RightEnd => (0, used + 1 + room / 2),
            };
            let cells = NonZeroU64::new(cells as u64).unwrap();
            let set_up = moves(first) + &initial.join(">") + &moves(-used / 2);
            let source = set_up + &pieces.concat() + ".<.<.>>>.>.";
            Case { source, dialect: Dialect { cell_width, end_of_input, cells }, input }
        },
    )
}

fn piece() -> impl Strategy<Value = String> {
    let stride = || (-5..=5_i64).prop_map(moves);
    let simple = prop_oneof![
        4 => (-2..=6_i64).prop_map(|amount| repeated(amount, "-", "+")),
        4 => stride(),
        2 => select(&[".", ".", "..", ",", ",,"][..]).prop_map(str::to_owned),
        4 => select(IDIOMS).prop_map(str::to_owned),
        1 => select(&[-9, -3, -2, -1, 1, 2, 3, 9][..]).prop_map(|by| format!("[{}]", moves(by))),
        1 => select(&[-40, 40][..]).prop_map(|by| moves(by) + &moves(-by)),
    ];
    simple.prop_recursive(3, 24, 4, |inner| {
        let body = || vec(inner.clone(), 1..5).prop_map(|pieces| pieces.concat());
        prop_oneof![
            4 => (-4..=4_i64, body())
                .prop_map(|(by, body)| format!("[-{}{body}{}]", moves(by), moves(-by))),
            2 => body().prop_map(|body| format!("[{body}[-]]")),
            1 => body().prop_map(|body| format!("[{body}]")),
        ]
    })
}

fn moves(by: i64) -> String {
    repeated(by, "<", ">")
}

fn repeated(count: i64, down: &str, up: &str) -> String {
    (if count < 0 { down } else { up }).repeat(count.unsigned_abs() as usize)
}

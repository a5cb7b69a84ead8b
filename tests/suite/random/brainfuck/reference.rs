//! A plain Brainfuck evaluator: one command at a time, straight from the text.

use std::collections::HashMap;

use auph_vm::dialect::{Dialect, EndOfInput};
use auph_vm::host::Halt;

pub(super) struct Outcome {
    pub(super) output: Vec<u8>,
    /// `StepLimit` if the budget ran out.
    pub(super) halt: Option<Halt>,
    /// How often each site began, in source order.
    pub(super) counts: Vec<u128>,
}

pub(super) fn evaluate(code: &[u8], dialect: Dialect, input: &[u8], mut budget: u64) -> Outcome {
    let highest = u64::MAX >> (64 - dialect.cell_width.bits());
    let (partners, mut input) = (partners(code), input.iter());
    let (mut tape, mut pointer) = (HashMap::<i64, u64>::new(), 0);
    let (mut output, mut counts) = (Vec::new(), vec![0; code.len()]);
    let mut at = 0;
    let halt = loop {
        let Some(&command) = code.get(at) else { break None };
        counts[at] += 1;
        budget -= 1;
        match command {
            _ if budget == 0 => break Some(Halt::StepLimit),
            b'<' => pointer -= 1,
            b'>' => pointer += 1,
            _ if !b"+-.,[]".contains(&command) => {}
            _ if pointer < -1024 => break Some(Halt::LeftEndOfTape),
            _ if pointer >= dialect.cells.get() as i64 => break Some(Halt::RightEndOfTape),
            _ => {
                let cell = tape.entry(pointer).or_default();
                match (command, dialect.end_of_input) {
                    (b'+', _) => *cell = cell.wrapping_add(1) & highest,
                    (b'-', _) => *cell = cell.wrapping_sub(1) & highest,
                    (b'.', _) => output.push(*cell as u8),
                    (b',', _) if let Some(&byte) = input.next() => *cell = byte.into(),
                    (b',', EndOfInput::Zero) => *cell = 0,
                    (b',', EndOfInput::MinusOne) => *cell = highest,
                    (b'[', _) if *cell == 0 => at = partners[at],
                    (b']', _) if *cell != 0 => at = partners[at],
                    _ => {}
                }
            }
        }
        at += 1;
    };
    let is_site = |&at: &usize| {
        let starts_run = at == 0 || code[at - 1] != code[at];
        code[at] == b'[' || (b"+-<>.,".contains(&code[at]) && starts_run)
    };
    let counts = (0..code.len()).filter(is_site).map(|at| counts[at]).collect();
    Outcome { output, halt, counts }
}

/// For each bracket, the position of the other one of its pair.
fn partners(code: &[u8]) -> Vec<usize> {
    let (mut partners, mut open) = (vec![0; code.len()], Vec::new());
    for (at, command) in code.iter().enumerate() {
        match command {
            b'[' => open.push(at),
            b']' => {
                let start = open.pop().unwrap();
                (partners[start], partners[at]) = (at, start);
            }
            _ => {}
        }
    }
    partners
}

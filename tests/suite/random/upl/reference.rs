//! A reference evaluator for UPL, which follows `docs/upl.md` one launch at a time.

use super::model::{Call, Operation, Program};
use crate::support::counts::{Counts, SiteCounts};

/// The evaluator is recursive, so it gives up beyond this depth.
const MAX_DEPTH: usize = 200;

/// What the program prints within `budget` launches and iterations, and its counts if it ended.
/// The input must be integers, each followed by a space.
pub(super) fn evaluate(
    program: &Program,
    input: &[u8],
    seed: u64,
    budget: u64,
) -> (Vec<u8>, Option<Counts>) {
    let mut machine = Machine {
        program,
        input,
        output: Vec::new(),
        cells: vec![0; 64],
        pointer: 0,
        bits: 32,
        signed: false,
        generator: seed,
        launches: 0,
        dashes: Vec::new(),
        budget,
        counter: SiteCounts::default(),
    };
    let ended = machine.calls(&program.quiver, 0).is_some();
    let bodies = program.arrows.iter().flat_map(|operation| match operation {
        Operation::Loop { body, .. } => &body[..],
        _ => &[],
    });
    let counts = bodies.chain(&program.quiver).map(|call| machine.counter.of(call)).collect();
    (machine.output, ended.then_some(counts))
}

struct Machine<'a> {
    program: &'a Program,
    input: &'a [u8],
    output: Vec<u8>,
    cells: Vec<i128>,
    pointer: usize,
    bits: u32,
    signed: bool,
    generator: u64,
    launches: u64,
    /// The side that each dash destroys, and the last launch that it reaches.
    dashes: Vec<(usize, u64)>,
    budget: u64,
    counter: SiteCounts,
}

impl Machine<'_> {
    fn calls(&mut self, calls: &[Call], depth: usize) -> Option<()> {
        let arrows = &self.program.arrows;
        let is_input = |call: &Call| matches!(arrows[call.arrow], Operation::Input { .. });
        for (index, call) in calls.iter().enumerate() {
            self.budget = self.budget.checked_sub(1).filter(|_| depth < MAX_DEPTH)?;
            self.launches += 1;
            let drawn = (self.split_mix() >> 62) as usize;
            let side = call.style.side.unwrap_or(drawn);
            self.dashes.retain(|&(_, last)| last >= self.launches);
            if self.dashes.iter().any(|&(destroyed, _)| destroyed == side) {
                self.counter.destroyed(call);
                continue;
            }
            self.counter.began(call);
            if is_input(call) && index > 0 && is_input(&calls[index - 1]) {
                self.go_to(self.pointer as i128 + 1);
            }
            self.operate(&arrows[call.arrow], depth)?;
            if call.style.is_dash {
                self.dashes.push(((side + 2) % 4, self.launches + 10));
            }
        }
        Some(())
    }

    fn split_mix(&mut self) -> u64 {
        self.generator = self.generator.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut mixed = self.generator;
        mixed = (mixed ^ (mixed >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    fn operate(&mut self, operation: &Operation, depth: usize) -> Option<()> {
        let value = self.cells[self.pointer];
        match *operation {
            Operation::Symbol(symbol, amount) => self.symbol(symbol, value, amount.into()),
            Operation::Resize(cells) => {
                self.cells.resize(cells.max(64) as usize, 0);
                self.go_to(self.pointer as i128);
            }
            Operation::Retype { bits, signed } => {
                (self.bits, self.signed) = (bits, signed);
                self.cells = self.cells.iter().map(|&value| self.wrapped(value)).collect();
            }
            Operation::Speed(_) => {}
            Operation::Input { integer } => {
                let read = if integer { self.read_integer() } else { self.read_byte() };
                self.store(read);
            }
            Operation::Output { integer: true } => self.output.extend(value.to_string().bytes()),
            Operation::Output { .. } if self.bits <= 8 => self.output.push(value as u8),
            Operation::Output { .. } => {
                let character = u32::try_from(value).ok().and_then(char::from_u32);
                self.output.extend(character.unwrap_or('\u{fffd}').to_string().bytes());
            }
            Operation::Loop { sentinel, ref body } => {
                while self.cells[self.pointer] != sentinel {
                    self.budget = self.budget.checked_sub(1)?;
                    self.calls(body, depth + 1)?;
                }
            }
        }
        Some(())
    }

    fn symbol(&mut self, symbol: char, value: i128, amount: i128) {
        match symbol {
            '+' => self.store(value + amount),
            '-' => self.store(value - amount),
            '*' => self.store(value.wrapping_mul(amount)),
            '^' => self.store((0..amount).fold(1, |power: i128, _| power.wrapping_mul(value))),
            '/' => self.store(value / amount),
            '%' => self.store(value % amount),
            '>' => self.go_to(self.pointer as i128 + amount),
            '<' => self.go_to(self.pointer as i128 - amount),
            '#' => self.store(value + self.cells[self.nearest_cell(amount)]),
            _ => panic!("`{symbol}` is no operation"),
        }
    }

    fn nearest_cell(&self, index: i128) -> usize {
        index.clamp(0, self.cells.len() as i128 - 1) as usize
    }

    fn go_to(&mut self, index: i128) {
        self.pointer = self.nearest_cell(index);
    }

    fn wrapped(&self, value: i128) -> i128 {
        let modulus = 1 << self.bits;
        let value = value.rem_euclid(modulus);
        if self.signed && value >= modulus / 2 { value - modulus } else { value }
    }

    fn store(&mut self, value: i128) {
        self.cells[self.pointer] = self.wrapped(value);
    }

    fn read_byte(&mut self) -> i128 {
        self.input.split_off_first().map_or(0, |&byte| byte.into())
    }

    fn read_integer(&mut self) -> i128 {
        let text = str::from_utf8(self.input).unwrap().trim_start();
        let (word, rest) = text.split_at(text.find(' ').unwrap_or(text.len()));
        self.input = rest.as_bytes();
        if word.is_empty() { 0 } else { word.parse().unwrap() }
    }
}

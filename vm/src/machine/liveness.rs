//! Register liveness for bytecode. A dead register is no root for the collectors, and a side exit
//! need not store it.

use crate::bytecode::{Address, Function, Register, Type};

/// The budget in words, for the table and for all sweeps beyond the first few. In a function that
/// exceeds it, every register counts as live.
const MAX_WORK: usize = 1 << 22;
const FREE_SWEEPS: usize = 6;

pub(crate) struct Liveness {
    wanted: Vec<Register>,
    /// For each instruction, a bit for each of those registers.
    table: Option<Vec<u64>>,
}

impl Liveness {
    /// Tracks the registers of the wanted types. Tracking more may exceed the budget.
    pub(crate) fn of(function: &Function, is_wanted: fn(Type) -> bool) -> Self {
        let registers = (0..).map(Register).zip(&function.registers);
        let wanted = registers.filter(|(_, kind)| is_wanted(**kind)).map(|(register, _)| register);
        let wanted: Vec<_> = wanted.collect();
        Self { table: solve(function, &wanted), wanted }
    }

    /// Makes these registers live everywhere.
    pub(crate) fn keeping(mut self, registers: &[Register]) -> Self {
        let mut kept = vec![0; self.wanted.len().div_ceil(64)];
        for bit in registers.iter().filter_map(|it| self.wanted.binary_search(it).ok()) {
            kept[bit / 64] |= 1 << (bit % 64);
        }
        let words = self.table.iter_mut().flatten();
        words.zip(kept.iter().cycle()).for_each(|(word, kept)| *word |= kept);
        self
    }

    /// Each register of a wanted type, and whether it is live just before `address`.
    pub(crate) fn at(&self, address: Address) -> impl Iterator<Item = (Register, bool)> {
        let row = address.index() * self.wanted.len().div_ceil(64);
        let is_live = move |bit: usize| {
            self.table.as_ref().is_none_or(|table| table[row + bit / 64] >> (bit % 64) & 1 == 1)
        };
        self.wanted.iter().enumerate().map(move |(bit, &register)| (register, is_live(bit)))
    }

    /// Every register must be tracked.
    #[cfg(jit)]
    pub(crate) fn is_live(&self, register: Register, address: Address) -> bool {
        let word = address.index() * self.wanted.len().div_ceil(64) + register.index() / 64;
        self.table.as_ref().is_none_or(|table| table[word] >> (register.index() % 64) & 1 == 1)
    }
}

/// Sweeps backwards through the function until nothing changes.
fn solve(function: &Function, wanted: &[Register]) -> Option<Vec<u64>> {
    let width = wanted.len().div_ceil(64);
    let size = width.checked_mul(function.instructions.len())?;
    if !(1..=MAX_WORK).contains(&size) {
        return None;
    }
    let row = |address: usize| address * width..(address + 1) * width;
    let (mut table, mut live) = (vec![0; size], vec![0_u64; width]);
    for _ in 0..FREE_SWEEPS + MAX_WORK / size {
        let mut has_changed = false;
        for (address, &instruction) in function.instructions.iter().enumerate().rev() {
            live.fill(0);
            let next = instruction.falls_through().then_some(address + 1);
            for successor in next.into_iter().chain(instruction.target().map(Address::index)) {
                live.iter_mut().zip(&table[row(successor)]).for_each(|(word, more)| *word |= more);
            }
            // Writes first: what an instruction both reads and writes is live before it.
            for reads in [false, true] {
                instruction.registers(|register, access, _| {
                    if access.reads() == reads
                        && let Ok(bit) = wanted.binary_search(&register)
                    {
                        live[bit / 64] &= !(1 << (bit % 64));
                        live[bit / 64] |= u64::from(reads) << (bit % 64);
                    }
                });
            }
            has_changed |= table[row(address)] != live;
            table[row(address)].copy_from_slice(&live);
        }
        if !has_changed {
            return Some(table);
        }
    }
    None
}

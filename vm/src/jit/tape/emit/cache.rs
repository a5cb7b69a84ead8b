//! The write-through cache of variables in registers, which saves loads and their latency.
//!
//! A cached cell has its bits in the low bytes of the register. Those above its size are undefined.

use std::mem::offset_of;

use super::{Compiler, field};
use crate::bytecode::Cell;
use crate::jit::tape::facts::{CACHE_LINES, Cache, Variable, is_read_soon};
use crate::jit::tape::masm::{CACHE, FRAME, MacroAssembler, Memory, POINTER, Reg, Size};
use crate::machine::Machine;

impl Compiler<'_> {
    /// In bytes.
    pub(super) fn width(&self) -> i32 {
        self.unit.shape.cell_type.width() as i32
    }

    pub(super) fn cell_size(&self) -> Size {
        [Size::Byte, Size::Word, Size::Dword, Size::Qword][self.width().ilog2() as usize]
    }

    /// Where a variable is in memory. A cell's offset must be one that the bytecode has.
    pub(super) fn home(&self, variable: impl Into<Variable>) -> (Size, Memory) {
        let word = match variable.into() {
            Variable::Cell(offset) => {
                return (self.cell_size(), Memory(POINTER, offset * self.width()));
            }
            Variable::Register(register) => {
                Memory(FRAME, (register.index() * size_of::<u64>()) as i32)
            }
            Variable::Launches => field(offset_of!(Machine, dispatcher.launches)),
            Variable::Doomed => field(offset_of!(Machine, dispatcher.doomed)),
        };
        (Size::Qword, word)
    }

    /// The register for a variable's next value. It evicts the line that was used longest ago, so
    /// never another operand of the same instruction.
    pub(super) fn allocate(&mut self, variable: impl Into<Variable>) -> Reg {
        let variable = variable.into();
        let line = self.facts.line_of(variable).unwrap_or_else(|| {
            let cost = |&line: &usize| (self.facts.cache[line].is_some(), self.last_used[line]);
            (0..CACHE_LINES).min_by_key(cost).expect("the cache has lines")
        });
        self.clock += 1;
        (self.facts.cache[line], self.last_used[line]) = (Some(variable), self.clock);
        CACHE[line]
    }

    /// The register that holds a variable. It changes no flag and no scratch register.
    pub(super) fn read(&mut self, variable: impl Into<Variable>) -> Reg {
        let variable = variable.into();
        let (is_cached, reg) = (self.is_cached(variable), self.allocate(variable));
        if !is_cached {
            let (size, home) = self.home(variable);
            self.asm.load(size, reg, home);
        }
        reg
    }

    /// Stores the register that a variable has been allocated, once it has the new value.
    pub(super) fn write_through(&mut self, variable: impl Into<Variable>) {
        let variable = variable.into();
        let ((size, home), reg) = (self.home(variable), self.read(variable));
        self.asm.store(size, home, reg);
    }

    pub(super) fn is_cached(&self, variable: impl Into<Variable>) -> bool {
        self.facts.line_of(variable.into()).is_some()
    }

    pub(super) fn evict(&mut self, cell: Cell) {
        if let Some(line) = self.facts.line_of(cell.into()) {
            self.facts.cache[line] = None;
        }
    }

    /// Whether the cell is worth a register after this instruction.
    pub(super) fn is_worth_caching(&self, cell: Cell) -> bool {
        self.address < self.caching_until
            || is_read_soon(cell, &self.instructions[self.address + 1..])
    }

    /// Makes the cache hold at least what `wanted` does. It changes no flag.
    pub(super) fn fill_cache(&mut self, wanted: &Cache) {
        for (line, &variable) in wanted.iter().enumerate() {
            let Some(variable) = variable else { continue };
            if let Some(other) = self.facts.line_of(variable) {
                self.asm.copy(CACHE[line], CACHE[other]);
                self.facts.cache[other] = None;
            } else {
                let (size, home) = self.home(variable);
                self.asm.load(size, CACHE[line], home);
            }
            self.clock += 1;
            (self.facts.cache[line], self.last_used[line]) = (Some(variable), self.clock);
        }
    }
}

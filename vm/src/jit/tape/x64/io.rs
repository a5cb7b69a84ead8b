//! Input and output, through the helpers. What they cannot do at once, the interpreter does.

use super::assembler::Size::Qword;
use super::assembler::{Alu, Condition, RAX, RDI, RSI};
use super::{Compiler, FUEL, MACHINE};
use crate::bytecode::Register;
use crate::jit::helpers::{self, FAILED};
use crate::jit::tape::facts::Cache;

const HIGHEST_ASCII: u8 = 0x7F;

impl Compiler<'_> {
    /// The arguments must be in place. The helper may overwrite the cache.
    pub(super) fn call_helper(&mut self, helper: *const ()) {
        self.facts.cache = Cache::default();
        self.record_helper_site();
        self.asm.load_constant(RAX, helper.expose_provenance() as i64);
        self.asm.call(RAX);
    }

    /// Calls a helper on the machine and `rsi`, unless the step limit may have been passed.
    fn call_for_io(&mut self, helper: *const ()) {
        self.asm.test(Qword, FUEL);
        self.slow_path_if(Condition::NEGATIVE);
        self.asm.copy(RDI, MACHINE);
        self.call_helper(helper);
        self.alu_wide(Alu::Cmp, RAX, FAILED as i64);
        self.slow_path_if(Condition::EQUAL);
    }

    pub(super) fn read_character(&mut self, to: Register) {
        self.read_byte(to, if self.cell_type().holds_bytes() { u8::MAX } else { HIGHEST_ASCII });
    }

    pub(super) fn read_byte(&mut self, to: Register, highest: u8) {
        self.asm.load_constant(RSI, highest.into());
        self.call_for_io(helpers::read_byte as _);
        self.set_register(to, RAX);
    }

    pub(super) fn write_character(&mut self, from: Register) {
        if !self.cell_type().holds_bytes() {
            let value = self.read(from);
            self.asm.alu_constant(Alu::Cmp, Qword, value, HIGHEST_ASCII.into());
            self.slow_path_if(Condition::ABOVE);
        }
        self.write_byte(from);
    }

    pub(super) fn write_byte(&mut self, from: Register) {
        let value = self.read(from);
        self.asm.copy(RSI, value);
        self.call_for_io(helpers::write_byte as _);
    }
}

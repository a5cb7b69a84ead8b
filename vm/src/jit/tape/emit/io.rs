//! Input and output, through the helpers. What they cannot do at once, the interpreter does.

use super::Compiler;
use crate::bytecode::Register;
use crate::jit::helpers::{self, FAILED};
use crate::jit::tape::facts::Cache;
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{ARGUMENTS, Condition, FUEL, MACHINE, MacroAssembler, RESULTS};

const HIGHEST_ASCII: u8 = 0x7F;

impl Compiler<'_> {
    /// The arguments must be in place. The helper may overwrite the cache.
    pub(super) fn call_helper(&mut self, helper: *const ()) {
        self.facts.cache = Cache::default();
        self.record_helper_site();
        self.asm.call_helper(helper);
    }

    /// Calls a helper on the machine and the second argument, unless the step limit may have been passed.
    fn call_for_io(&mut self, helper: *const ()) {
        self.asm.test(Qword, FUEL);
        self.slow_path_if(Condition::NEGATIVE);
        self.asm.copy(ARGUMENTS[0], MACHINE);
        self.call_helper(helper);
        self.asm.compare_constant(Qword, RESULTS[0], FAILED as i64);
        self.slow_path_if(Condition::EQUAL);
    }

    pub(super) fn read_character(&mut self, to: Register) {
        self.read_byte(to, if self.cell_type().holds_bytes() { u8::MAX } else { HIGHEST_ASCII });
    }

    pub(super) fn read_byte(&mut self, to: Register, highest: u8) {
        self.asm.load_constant(ARGUMENTS[1], highest.into());
        self.call_for_io(helpers::read_byte as _);
        self.set_register(to, RESULTS[0]);
    }

    pub(super) fn write_character(&mut self, from: Register) {
        if !self.cell_type().holds_bytes() {
            let value = self.read(from);
            self.asm.compare_constant(Qword, value, HIGHEST_ASCII.into());
            self.slow_path_if(Condition::ABOVE);
        }
        self.write_byte(from);
    }

    pub(super) fn write_byte(&mut self, from: Register) {
        let value = self.read(from);
        self.asm.copy(ARGUMENTS[1], value);
        self.call_for_io(helpers::write_byte as _);
    }
}

//! Auphics's output, which a helper adds to the buffer.

use super::Translator;
use crate::bytecode::Register;
use crate::jit::helpers;

impl Translator<'_> {
    pub(super) fn write_line(&mut self, from: Register) {
        let value = self.get(from);
        self.call_fallible_helper(helpers::write_line as _, &[value]);
    }

    pub(super) fn write_bit(&mut self, bit: bool) {
        let bit = self.word(bit.into());
        self.call_fallible_helper(helpers::write_bit as _, &[bit]);
    }
}

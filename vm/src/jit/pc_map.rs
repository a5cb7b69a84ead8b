//! Maps offsets in machine code back to bytecode, for the profiler's samples.

use crate::bytecode::{Address, Instruction};

/// The first offset of each stretch of code, in order, with its instruction. It is empty unless the
/// run is profiled.
#[derive(Default)]
pub(super) struct PcMap(Vec<(u32, Address)>);

impl PcMap {
    /// An interrupt comes after a slow instruction and not during it, so the first byte of a stretch
    /// is given to the stretch before. At a jump target that one may not have run at all.
    pub(super) fn new(mut starts: Vec<(u32, Address)>, instructions: &[Instruction]) -> Self {
        if starts.is_empty() {
            return Self::default();
        }
        let mut is_target = vec![false; instructions.len()];
        for target in instructions.iter().filter_map(|instruction| instruction.target()) {
            is_target[target.index()] = true;
        }
        for stretch in starts.chunk_by_mut(|one, next| one.0 == next.0) {
            let has_target = stretch.iter().any(|(_, address)| is_target[address.index()]);
            stretch.iter_mut().for_each(|(offset, _)| *offset += u32::from(!has_target));
        }
        Self(starts)
    }

    /// The prologue belongs to the first instruction.
    pub(super) fn locate(&self, offset: usize) -> Option<Address> {
        let after = self.0.partition_point(|&(start, _)| start as usize <= offset);
        self.0.get(after.saturating_sub(1)).map(|&(_, address)| address)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_first_byte_goes_to_the_instruction_before_but_at_a_jump_target() {
        let instructions =
            [Instruction::Return, Instruction::Return, Instruction::Jump(Address(2))];
        let starts = vec![(4, Address(0)), (10, Address(1)), (20, Address(2))];
        let map = PcMap::new(starts, &instructions);
        let located = [0, 10, 11, 19, 20].map(|offset| map.locate(offset).unwrap().0);
        assert_eq!(located, [0, 0, 1, 1, 2]);
    }
}

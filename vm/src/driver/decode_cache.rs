//! A cache of the instructions that took their slow path lately. A loop may take one in every
//! iteration, and searching the code map each time would cost as much as the instruction.

use crate::bytecode::{Code, Instruction};
#[cfg(jit)]
use crate::jit::Observed;
use crate::machine::{CodeMap, CodeOffset, Location};

/// A prime, as handlers tend to lie at even distances.
const SLOTS: usize = 127;

#[derive(Clone, Copy)]
pub(super) struct Decoded {
    pub(super) pc: CodeOffset,
    pub(super) location: Location,
    pub(super) instruction: Instruction,
    /// The handler of the next instruction.
    pub(super) next: CodeOffset,
    /// The type feedback that the JIT is known to have.
    #[cfg(jit)]
    observed: Observed,
}

pub(super) struct DecodeCache([Option<Decoded>; SLOTS]);

impl Default for DecodeCache {
    fn default() -> Self {
        Self([None; SLOTS])
    }
}

impl DecodeCache {
    /// An instruction with a slow path is always alone in its group.
    pub(super) fn get(&mut self, pc: CodeOffset, code: &Code, map: &CodeMap) -> Decoded {
        let slot = &mut self.0[pc.index() % SLOTS];
        slot.filter(|decoded| decoded.pc == pc).unwrap_or_else(|| {
            let (function, group) = map.group(pc).expect("only functions have slow paths");
            let location = Location::new(function, group.start);
            let next = map.handler(Location::new(function, group.end));
            *slot.insert(Decoded {
                pc,
                location,
                instruction: location.instruction(code),
                next,
                #[cfg(jit)]
                observed: Observed::default(),
            })
        })
    }

    /// For the instruction that was last looked up. Returns its location if the feedback is new.
    #[cfg(jit)]
    pub(super) fn observe(&mut self, pc: CodeOffset, observed: Observed) -> Option<Location> {
        let decoded = self.0[pc.index() % SLOTS].as_mut()?;
        let all = decoded.observed.union(observed);
        (std::mem::replace(&mut decoded.observed, all) != all).then_some(decoded.location)
    }
}

//! What machine code needs in order to count for a profile.

use std::ptr;

use crate::bytecode::{Code, FunctionId, TallyId};
use crate::machine::{Machine, WideCounter};

/// The addresses of a profiled run's counters and flags. They are stable for the whole run.
#[derive(Clone, Copy)]
pub(crate) struct Counters {
    taken: usize,
    tallies: usize,
    /// A byte that is not zero when the timer wants a sample.
    pub(super) due_flag: usize,
    /// Where to store the running handler's offset, of 32 bits, before calling a helper.
    pub(super) helper_site: usize,
}

impl Counters {
    /// The machine must have a counter for each instruction, and one for each tally of the code.
    pub(crate) fn of(machine: &mut Machine) -> Self {
        let profile = &mut machine.profile;
        Self {
            taken: profile.taken.as_mut_ptr().expose_provenance(),
            tallies: profile.tallies.as_mut_ptr().expose_provenance(),
            due_flag: ptr::from_ref(profile.ticks.due_flag()).expose_provenance(),
            helper_site: ptr::from_ref(profile.ticks.helper_site()).expose_provenance(),
        }
    }

    /// Makes [`Self::taken`] take the addresses of that function.
    pub(super) fn in_function(self, code: &Code, function: FunctionId) -> Self {
        let earlier = code.functions[..function.index()].iter().map(|it| it.instructions.len());
        Self { taken: self.taken(earlier.sum()), ..self }
    }

    /// The word that counts how often the jump or branch at `address` is taken.
    pub(super) fn taken(&self, address: usize) -> usize {
        self.taken + address * size_of::<u64>()
    }

    /// The tally's [`WideCounter`].
    pub(super) fn tally(&self, TallyId(index): TallyId) -> usize {
        self.tallies + index as usize * size_of::<WideCounter>()
    }
}

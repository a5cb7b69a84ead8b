//! Charges allocation and big-number work to the instruction that causes it, in a profiled run.

use super::location::CodeOffset;
use super::state::Machine;
use crate::profile::Costs;

impl Machine {
    /// The costs so far; `None` unless they are being charged.
    #[inline(always)]
    pub(crate) fn read_meter(&self) -> Option<Costs> {
        (!self.profile.costs.is_empty()).then(|| {
            let (numbers, trees) = (self.numbers.costs(), self.trees.traffic());
            Costs {
                work: numbers.work,
                digits: numbers.digits,
                allocated_bytes: self.numbers.allocated_bytes() + trees.allocated_bytes,
                copied_bytes: numbers.copied_bytes + trees.copied_bytes,
            }
        })
    }

    /// Like [`Self::charge_since`], for the group whose machine code has called the running helper.
    #[cfg(jit)]
    #[inline(always)]
    pub(crate) fn charge_helper_since(&mut self, before: Option<Costs>) {
        if before.is_some() {
            let site = self.profile.ticks.helper_site().load(std::sync::atomic::Ordering::Relaxed);
            self.charge_since(before, CodeOffset(site));
        }
    }

    /// Charges the costs since a reading to the group of that handler.
    #[inline(always)]
    pub(crate) fn charge_since(&mut self, before: Option<Costs>, handler: CodeOffset) {
        if let Some(before) = before
            && let Some(now) = self.read_meter()
        {
            let total = &mut self.profile.costs[handler.index()];
            *total = total.plus(now.since(before));
        }
    }
}

//! A work limit for analyses that are quadratic in the worst case.

/// An analysis that exhausts its budget gives up, and its caller falls back to slower code.
pub(crate) struct Budget(usize);

impl Budget {
    pub(crate) fn for_size(size: usize) -> Self {
        Self((1 << 22) + 16 * size)
    }

    /// `None` if the budget is exhausted.
    pub(crate) fn spend(&mut self, work: usize) -> Option<()> {
        self.0.checked_sub(work).map(|left| self.0 = left)
    }
}

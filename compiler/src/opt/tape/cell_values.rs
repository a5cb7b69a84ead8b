//! The abstract values of the cells near the pointer, for constant propagation.

/// The state is cloned at every branch, so only a few cells are tracked.
const MAX_TRACKED_CELLS: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum CellValue {
    #[default]
    Unknown,
    NonZero,
    /// Bits beyond the cell's width are ignored.
    Constant(u64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct CellValues {
    /// Sorted by offset from the pointer. No entry equals `default`.
    listed: Vec<(i64, CellValue)>,
    /// The value of every cell that is not listed.
    default: CellValue,
}

impl CellValues {
    pub(super) fn all_zero() -> Self {
        Self { listed: Vec::new(), default: CellValue::Constant(0) }
    }

    fn find(&self, offset: i64) -> Result<usize, usize> {
        self.listed.binary_search_by_key(&offset, |&(listed, _)| listed)
    }

    pub(super) fn get(&self, offset: i64) -> CellValue {
        self.find(offset).map_or(self.default, |index| self.listed[index].1)
    }

    pub(super) fn set(&mut self, offset: i64, value: CellValue) {
        match (self.find(offset), value == self.default) {
            (Ok(index), true) => drop(self.listed.remove(index)),
            (Ok(index), false) => self.listed[index].1 = value,
            (Err(_), true) => {}
            (Err(index), false) => self.listed.insert(index, (offset, value)),
        }
        self.trim(offset);
    }

    /// Forgets the cells that are farthest from `offset`, if there are too many.
    fn trim(&mut self, offset: i64) {
        if self.listed.len() > MAX_TRACKED_CELLS {
            self.forget_default();
        }
        while self.listed.len() > MAX_TRACKED_CELLS {
            let distance = |index: &usize| self.listed[*index].0.abs_diff(offset);
            let farthest = std::cmp::max_by_key(0, self.listed.len() - 1, distance);
            self.listed.remove(farthest);
        }
    }

    pub(super) fn forget_default(&mut self) {
        self.default = CellValue::Unknown;
        self.listed.retain(|&(_, value)| value != CellValue::Unknown);
    }

    /// Rebases the offsets after the pointer has moved by exactly `by`.
    pub(super) fn shift(&mut self, by: i64) {
        for (offset, _) in &mut self.listed {
            *offset -= by;
        }
    }

    /// `change` must map zero and `Unknown` to themselves, since it is not applied to the default.
    pub(super) fn map(&mut self, change: impl Fn(CellValue) -> CellValue) {
        for (_, value) in &mut self.listed {
            *value = change(*value);
        }
        self.listed.retain(|&(_, value)| value != self.default);
    }

    /// What holds in both. A constant with bits set counts as non-zero only if the width is known,
    /// since otherwise it may wrap to zero.
    pub(super) fn meet(&self, other: &Self, is_width_known: bool) -> Self {
        let is_nonzero = |value| {
            value == CellValue::NonZero
                || (is_width_known && matches!(value, CellValue::Constant(1..)))
        };
        let meet = |ours: CellValue, theirs: CellValue| match ours == theirs {
            true => ours,
            false if is_nonzero(ours) && is_nonzero(theirs) => CellValue::NonZero,
            false => CellValue::Unknown,
        };
        let default = meet(self.default, other.default);
        let only_theirs = other.listed.iter().filter(|(offset, _)| self.find(*offset).is_err());
        let mut listed: Vec<_> = (self.listed.iter().chain(only_theirs))
            .map(|&(offset, _)| (offset, meet(self.get(offset), other.get(offset))))
            .filter(|&(_, value)| value != default)
            .collect();
        listed.sort_unstable_by_key(|&(offset, _)| offset);
        let mut values = Self { listed, default };
        values.trim(0);
        values
    }
}

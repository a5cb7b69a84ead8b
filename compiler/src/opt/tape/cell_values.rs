//! What is known of the cells around the pointer.

/// AbstractState are copied at every branch, so only a few cells are followed.
const MOST_CELLS: usize = 32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum CellValue {
    #[default]
    Unknown,
    NonZero,
    /// Only as many of these bits count as the cell type has.
    Is(u64),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct CellValues {
    /// By offset from the pointer, ascending; never the same as `others`.
    listed: Vec<(i64, CellValue)>,
    others: CellValue,
}

impl CellValues {
    pub(super) fn all_zero() -> Self {
        Self { listed: Vec::new(), others: CellValue::Is(0) }
    }

    fn find(&self, offset: i64) -> Result<usize, usize> {
        self.listed.binary_search_by_key(&offset, |&(listed, _)| listed)
    }

    pub(super) fn get(&self, offset: i64) -> CellValue {
        self.find(offset).map_or(self.others, |index| self.listed[index].1)
    }

    pub(super) fn set(&mut self, offset: i64, value: CellValue) {
        match (self.find(offset), value == self.others) {
            (Ok(index), true) => drop(self.listed.remove(index)),
            (Ok(index), false) => self.listed[index].1 = value,
            (Err(_), true) => {}
            (Err(index), false) => self.listed.insert(index, (offset, value)),
        }
        self.trim(offset);
    }

    /// Forgets the cells that are farthest from `offset`, if there are too many.
    fn trim(&mut self, offset: i64) {
        if self.listed.len() > MOST_CELLS {
            self.forget_others();
        }
        while self.listed.len() > MOST_CELLS {
            let distance = |index: &usize| self.listed[*index].0.abs_diff(offset);
            let farthest = std::cmp::max_by_key(0, self.listed.len() - 1, distance);
            self.listed.remove(farthest);
        }
    }

    pub(super) fn forget_others(&mut self) {
        self.others = CellValue::Unknown;
        self.listed.retain(|&(_, value)| value != CellValue::Unknown);
    }

    /// Follows the pointer, which has moved by exactly `by`.
    pub(super) fn shift(&mut self, by: i64) {
        for (offset, _) in &mut self.listed {
            *offset -= by;
        }
    }

    /// `change` must leave zero as it is.
    pub(super) fn map(&mut self, change: impl Fn(CellValue) -> CellValue) {
        for (_, value) in &mut self.listed {
            *value = change(*value);
        }
        self.listed.retain(|&(_, value)| value != self.others);
    }

    /// What both know. `is_exact` says that bits which are not zero mean a cell that is not.
    pub(super) fn common(&self, other: &Self, is_exact: bool) -> Self {
        let is_nonzero = |value| {
            value == CellValue::NonZero || (is_exact && matches!(value, CellValue::Is(1..)))
        };
        let common = |ours: CellValue, theirs: CellValue| match ours == theirs {
            true => ours,
            false if is_nonzero(ours) && is_nonzero(theirs) => CellValue::NonZero,
            false => CellValue::Unknown,
        };
        let others = common(self.others, other.others);
        let only_theirs = other.listed.iter().filter(|(offset, _)| self.find(*offset).is_err());
        let mut listed: Vec<_> = (self.listed.iter().chain(only_theirs))
            .map(|&(offset, _)| (offset, common(self.get(offset), other.get(offset))))
            .filter(|&(_, value)| value != others)
            .collect();
        listed.sort_unstable_by_key(|&(offset, _)| offset);
        let mut values = Self { listed, others };
        values.trim(0);
        values
    }
}

//! The abstract values of the cells near the pointer, for constant propagation.

use std::mem;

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
        if self.listed.len() > MAX_TRACKED_CELLS {
            self.trim(offset);
        }
    }

    /// Forgets the cells that are farthest from `offset`, until there are few enough.
    fn trim(&mut self, offset: i64) {
        self.forget_default();
        while self.listed.len() > MAX_TRACKED_CELLS {
            let distance = |index: &usize| self.listed[*index].0.abs_diff(offset);
            let farthest = std::cmp::max_by_key(0, self.listed.len() - 1, distance);
            self.listed.remove(farthest);
        }
    }

    pub(super) fn forget_default(&mut self) {
        if mem::take(&mut self.default) != CellValue::Unknown {
            self.listed.retain(|&(_, value)| value != CellValue::Unknown);
        }
    }

    /// Forgets every value, and keeps the allocation.
    pub(super) fn clear(&mut self) {
        self.listed.clear();
        self.default = CellValue::Unknown;
    }

    pub(super) fn has_default(&self) -> bool {
        self.default != CellValue::Unknown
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

    /// Combines the two values of each cell, in one sweep over both lists.
    fn combined(&self, other: &Self, combine: impl Fn(CellValue, CellValue) -> CellValue) -> Self {
        let listed = Vec::with_capacity(self.listed.len() + other.listed.len());
        let mut result = Self { listed, default: combine(self.default, other.default) };
        let (mut ours, mut theirs) = (&self.listed[..], &other.listed[..]);
        while let Some(offset) = ours.first().into_iter().chain(theirs.first()).map(|it| it.0).min()
        {
            let take = |list: &mut &[(i64, CellValue)]| match **list {
                [(at, value), ..] if at == offset => list.split_off_first().map(|_| value),
                _ => None,
            };
            let ours = take(&mut ours).unwrap_or(self.default);
            let value = combine(ours, take(&mut theirs).unwrap_or(other.default));
            if value != result.default {
                result.listed.push((offset, value));
            }
        }
        if result.listed.len() > MAX_TRACKED_CELLS {
            result.trim(0);
        }
        result
    }

    /// Keeps only what also holds in `other`, and returns whether that changed anything. A constant
    /// with bits set counts as non-zero only if the width is known, since it may wrap to zero.
    pub(super) fn meet(&mut self, other: &Self, is_width_known: bool) -> bool {
        let is_nonzero = |value| {
            value == CellValue::NonZero
                || (is_width_known && matches!(value, CellValue::Constant(1..)))
        };
        let meet = |ours: CellValue, theirs: CellValue| match ours == theirs {
            true => ours,
            false if is_nonzero(ours) && is_nonzero(theirs) => CellValue::NonZero,
            false => CellValue::Unknown,
        };
        if self.has_default() {
            let met = self.combined(other, meet);
            return mem::replace(self, met) != *self;
        }
        // With no default, which is usual, cells can only drop out: one sweep over both lists does.
        let (mut theirs, mut changed) = (other.listed.iter().peekable(), false);
        self.listed.retain_mut(|(offset, value)| {
            while theirs.next_if(|(at, _)| at < offset).is_some() {}
            let their_value =
                theirs.next_if(|(at, _)| at == offset).map_or(other.default, |it| it.1);
            let met = meet(*value, their_value);
            changed |= mem::replace(value, met) != met;
            met != CellValue::Unknown
        });
        changed
    }
}

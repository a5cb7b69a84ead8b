//! The state of a `#f(..)` call on small integers, in a fixed size.

use std::mem;

use crate::adic::small::Small;
use crate::adic::word::{DIGITS_OF, WordNumber};

/// The table for up to three small integers, while every result has been a single digit. A tuple
/// is stored as a base-5 number, with the first argument's digit highest.
///
/// Machine code reads `entries`, and writes `recorded` and `results`, through a pointer. So only a
/// collection may free or reuse a table.
#[derive(Clone)]
pub(crate) struct SmallTable {
    arguments: [Small; Self::MAX_ARITY],
    arity: usize,
    /// The tuple at each position, in groups of four. The group after these is `repeated`.
    groups: [[u8; 4]; Self::MAX_GROUPS],
    group_count: usize,
    /// The tuple of the 0s and 4s that the arguments continue with.
    repeated: u8,
    /// The distinct tuples in order of first appearance from the right, and then [`Self::END`].
    /// The top byte of an entry is its tuple, and byte k is one more than argument k's digit.
    pub(crate) entries: [u32; Self::MAX_ENTRIES],
    pub(crate) recorded: usize,
    /// Indexed by tuple.
    pub(crate) results: [u8; 128],
}

/// For each arity, the entry for each tuple.
static ENTRIES: [[u32; 128]; SmallTable::MAX_ARITY + 1] = {
    let mut entries = [[0; 128]; _];
    let mut index = 128;
    while index < entries.len() * 128 {
        let (arity, tuple) = (index / 128, index % 128);
        let last_lowest = u32::from_le_bytes(DIGITS_OF[tuple]) + 0x0101_0101;
        entries[arity][tuple] =
            (last_lowest << (8 * (4 - arity))).swap_bytes() | (tuple as u32) << 24;
        index += 1;
    }
    entries
};

impl SmallTable {
    pub(in crate::adic) const MAX_ARITY: usize = 3;
    const MAX_GROUPS: usize = 7;

    pub(crate) const MAX_ENTRIES: usize = 32;
    pub(crate) const END: u32 = 1 << 31;

    /// Its entries are zero, which says nothing. Machine code then uses the general calls.
    pub(crate) const EMPTY: Self = Self {
        arguments: [Small::ZERO; Self::MAX_ARITY],
        arity: 0,
        groups: [[0; 4]; Self::MAX_GROUPS],
        group_count: 0,
        repeated: 0,
        entries: [0; Self::MAX_ENTRIES],
        recorded: 0,
        results: [0; 128],
    };

    pub(in crate::adic) fn reset(&mut self, arguments: &[Small]) {
        // Each byte of a group holds one position's tuple, which is at most 124.
        let (mut groups, mut repeated, mut group_count) = ([0_u32; Self::MAX_GROUPS], 0, 0);
        for (stored, &argument) in self.arguments.iter_mut().zip(arguments) {
            *stored = argument;
            // The digits of a negative number x are the complements of those of !x.
            let is_negative = argument.get() < 0;
            let fill = if is_negative { 0x0404_0404 } else { 0 };
            groups.iter_mut().for_each(|group| *group = 5 * *group + fill);
            repeated = 5 * repeated + fill as u8;
            let (mut rest, mut count) = ((argument.get() ^ (argument.get() >> 63)) as u64, 0);
            while rest != 0 {
                let digits = u32::from_le_bytes(DIGITS_OF[(rest % 625) as usize]);
                groups[count] =
                    if is_negative { groups[count] - digits } else { groups[count] + digits };
                (rest, count) = (rest / 625, count + 1);
            }
            group_count = group_count.max(count);
        }
        (self.groups, self.group_count) = (groups.map(u32::to_le_bytes), group_count);
        (self.arity, self.repeated, self.recorded) = (arguments.len(), repeated, 0);

        // Whether a tuple is new is unpredictable, so this loop does not branch on it.
        let (mut is_new, mut count) = ([true; 128], 0);
        let entry_of = &ENTRIES[arguments.len()];
        let mut visit = |tuple: u8| {
            self.entries[count % Self::MAX_ENTRIES] = entry_of[usize::from(tuple & 127)];
            count += usize::from(mem::take(&mut is_new[usize::from(tuple & 127)]));
        };
        self.groups[..group_count].iter().for_each(|group| group.iter().for_each(|&it| visit(it)));
        visit(repeated);
        self.entries[count] = Self::END;
    }

    pub(in crate::adic) fn arguments(&self) -> &[Small] {
        &self.arguments[..self.arity]
    }

    #[inline(always)]
    pub(in crate::adic) fn is_filled(&self) -> bool {
        self.next_entry() == Self::END
    }

    #[inline(always)]
    fn next_entry(&self) -> u32 {
        self.entries[self.recorded % Self::MAX_ENTRIES]
    }

    /// One digit of the tuple whose result comes next.
    #[inline(always)]
    pub(in crate::adic) fn digit(&self, index: usize) -> Option<u8> {
        self.next_entry().to_le_bytes()[..self.arity].get(index)?.checked_sub(1)
    }

    #[inline(always)]
    pub(in crate::adic) fn record(&mut self, digit: u8) -> Option<()> {
        let tuple = self.next_entry() as usize >> 24;
        *self.results.get_mut(tuple)? = digit;
        self.recorded += 1;
        Some(())
    }

    /// The results so far, in the order of their tuples.
    pub(in crate::adic) fn recorded(&self) -> impl Iterator<Item = u8> {
        self.entries[..self.recorded].iter().map(|&entry| self.results[entry as usize >> 24])
    }

    /// `None` if the table is not filled, or if the result is not word-sized.
    #[inline]
    pub(in crate::adic) fn assemble(&self) -> Option<WordNumber> {
        let result = |tuple: u8| self.results[usize::from(tuple & 127)];
        let (mut tail, mut modulus) = (0, 1);
        for group in &self.groups[..self.group_count] {
            let digits = group.iter().rfold(0, |high, &tuple| 5 * high + u32::from(result(tuple)));
            (tail, modulus) = (tail + modulus * i128::from(digits), modulus * 625);
        }
        WordNumber::repeating(result(self.repeated), tail, modulus).filter(|_| self.is_filled())
    }
}

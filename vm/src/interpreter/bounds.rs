//! Precomputed bounds checks. For each reach that the code tests, the table has the range of
//! pointers for which the test holds, so the test itself is two comparisons.

use std::cell::Cell;
use std::rc::Rc;

use hashbrown::HashMap;

use crate::bytecode::Reach;

/// How many cells must exist on each side of the pointer. Wider than a [`Reach`], for scans.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct WideReach {
    left: u32,
    right: u32,
}

impl WideReach {
    /// What it takes to have this reach at every cell from the pointer to `offset`.
    pub(super) fn extended_by(self, offset: i32) -> Self {
        let (left, right) = (offset.min(0).unsigned_abs(), offset.max(0).unsigned_abs());
        Self { left: self.left + left, right: self.right + right }
    }
}

impl From<Reach> for WideReach {
    fn from(Reach { left, right }: Reach) -> Self {
        Self { left: left.into(), right: right.into() }
    }
}

/// The addresses of the first and the last cell from which the whole reach exists.
type PointerRange = Cell<(usize, usize)>;

#[derive(Default)]
pub(super) struct BoundsTable {
    /// Each is in an `Rc` only so that its address is stable.
    ranges: HashMap<WideReach, Rc<PointerRange>>,
    /// The arguments of the latest [`Self::fit`].
    tape: (usize, usize, usize),
}

impl BoundsTable {
    pub(super) fn bounds(&mut self, reach: WideReach) -> Bounds {
        let empty = || Rc::new(Cell::new((usize::MAX, 0)));
        Bounds(Rc::as_ptr(self.ranges.entry(reach).or_insert_with(empty)))
    }

    /// Recomputes the ranges if the tape has moved or changed shape.
    pub(super) fn fit(&mut self, first_cell: *mut u8, last_cell: *mut u8, width: usize) {
        let tape = (first_cell.addr(), last_cell.addr(), width);
        if std::mem::replace(&mut self.tape, tape) == tape {
            return;
        }
        for (reach, range) in &self.ranges {
            let lowest = first_cell.addr().saturating_add(reach.left as usize * width);
            let highest = last_cell.addr().saturating_sub(reach.right as usize * width);
            range.set((lowest, highest));
        }
    }
}

/// An entry of the table, as an operand.
#[derive(Clone, Copy)]
pub(super) struct Bounds(*const PointerRange);

impl Bounds {
    /// Whether `cell` is on the tape, with all of the reach around it.
    ///
    /// # Safety
    /// The table must still exist. It does in a handler, because the threaded code owns it.
    #[inline(always)]
    pub(super) unsafe fn contain(self, cell: *mut u8) -> bool {
        // SAFETY: the table keeps each range at one address.
        let (lowest, highest) = unsafe { (*self.0).get() };
        if cell.addr() < lowest {
            std::hint::cold_path();
            return false;
        }
        cell.addr() <= highest
    }
}

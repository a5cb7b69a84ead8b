//! The ways to read and write a cell. Handlers are compiled once for each.

use std::marker::PhantomData;

use crate::arrows::CellType;

pub(super) trait CellAccess: Copy + 'static {
    /// An operand as wide as a cell.
    type Constant: Copy + Into<u64>;

    /// Whether the width is known before the run.
    const IS_FIXED: bool;

    fn constant(bits: u64) -> Self::Constant;

    /// In bytes.
    fn width(cell_type: CellType) -> usize;

    /// Whether a cell with these bits has the value `sentinel`, which `select` found to be
    /// comparable as bits.
    fn is(bits: u64, sentinel: Self::Constant, cell_type: CellType) -> bool;

    /// # Safety
    /// Eight bytes at `at` must be readable.
    unsafe fn read(at: *const u8, cell_type: CellType) -> u64;

    /// Wraps `bits` to the cell's type, and stores them.
    ///
    /// # Safety
    /// Eight bytes at `at` must be writable.
    unsafe fn write(at: *mut u8, bits: u64, cell_type: CellType);
}

/// Evaluates `$then` with `$access` as the fastest [`CellAccess`] for an `Option<CellType>`.
macro_rules! with_cell_access {
    ($access:ident for $cell_type:expr => $then:expr) => {
        match $cell_type.map($crate::arrows::CellType::bits) {
            Some(8) => with_cell_access!(@as u8, $access, $then),
            Some(16) => with_cell_access!(@as u16, $access, $then),
            Some(32) => with_cell_access!(@as u32, $access, $then),
            Some(64) => with_cell_access!(@as u64, $access, $then),
            _ => with_cell_access!(@as $crate::interpreter::cell_access::AnyCells, $access, $then),
        }
    };
    (@as $chosen:ty, $access:ident, $then:expr) => {{
        type $access = $chosen;
        $then
    }};
}

pub(super) use with_cell_access;

/// A short distance on the tape: in bytes if the width is fixed, and otherwise in cells.
#[derive(Clone, Copy)]
pub(super) struct Distance<C>(isize, PhantomData<C>);

impl<C: CellAccess> Distance<C> {
    pub(super) fn new(cells: i16) -> Self {
        let scale = if C::IS_FIXED { size_of::<C::Constant>() } else { 1 };
        Self(isize::from(cells) * scale as isize, PhantomData)
    }

    #[inline(always)]
    pub(super) fn bytes(self, cell_type: CellType) -> isize {
        if C::IS_FIXED { self.0 } else { self.0 * cell_type.width() as isize }
    }
}

/// Cells that fill a machine integer wrap by themselves, with or without a sign.
macro_rules! fixed_cells {
    ($($integer:ty),*) => {$(
        impl CellAccess for $integer {
            type Constant = Self;
            const IS_FIXED: bool = true;

            #[inline(always)]
            fn constant(bits: u64) -> Self {
                bits as Self
            }

            #[inline(always)]
            fn width(_: CellType) -> usize {
                size_of::<Self>()
            }

            #[inline(always)]
            fn is(bits: u64, sentinel: Self, _: CellType) -> bool {
                bits as Self == sentinel
            }

            #[inline(always)]
            unsafe fn read(at: *const u8, _: CellType) -> u64 {
                // SAFETY: the caller guarantees eight bytes, and no cell is wider.
                unsafe { at.cast::<Self>().read_unaligned().into() }
            }

            #[inline(always)]
            unsafe fn write(at: *mut u8, bits: u64, _: CellType) {
                // SAFETY: the caller guarantees eight bytes, and no cell is wider.
                unsafe { at.cast::<Self>().write_unaligned(bits as Self) }
            }
        }
    )*};
}

fixed_cells!(u8, u16, u32, u64);

/// Cells of an odd size, or of a type that is not known until the run.
#[derive(Clone, Copy)]
pub(super) struct AnyCells;

impl CellAccess for AnyCells {
    type Constant = u64;
    const IS_FIXED: bool = false;

    #[inline(always)]
    fn constant(bits: u64) -> u64 {
        bits
    }

    #[inline(always)]
    fn width(cell_type: CellType) -> usize {
        cell_type.width()
    }

    #[inline(always)]
    fn is(bits: u64, sentinel: u64, cell_type: CellType) -> bool {
        cell_type.extend(bits) == sentinel
    }

    #[inline(always)]
    unsafe fn read(at: *const u8, cell_type: CellType) -> u64 {
        // SAFETY: the caller's contract is passed on.
        unsafe {
            match cell_type.bits() {
                ..=8 => u8::read(at, cell_type),
                9..=16 => u16::read(at, cell_type),
                17..=32 => u32::read(at, cell_type),
                33.. => u64::read(at, cell_type),
            }
        }
    }

    #[inline(always)]
    unsafe fn write(at: *mut u8, bits: u64, cell_type: CellType) {
        let bits = cell_type.wrap(bits);
        // SAFETY: the caller's contract is passed on.
        unsafe {
            match cell_type.bits() {
                ..=8 => u8::write(at, bits, cell_type),
                9..=16 => u16::write(at, bits, cell_type),
                17..=32 => u32::write(at, bits, cell_type),
                33.. => u64::write(at, bits, cell_type),
            }
        }
    }
}

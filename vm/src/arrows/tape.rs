//! The cells and the pointer.
//!
//! Cells are packed at their own width, between two margins of spare bytes. Correct code never
//! uses a margin. It is there so that no code, however wrong, can leave the allocation by adding
//! an offset to the pointer, and so that a scan may read whole vectors.

use std::ops::Range;

use super::cell::CellType;
use crate::allocation::{AllocError, fallible};

/// The size that memory starts with, and never goes below.
pub const MIN_CELLS: u64 = 64;

/// Copying skips pieces this long that are all zero, so untouched pages stay untouched.
const PAGE_BYTES: usize = 4096;

/// What machine code is specialised for.
#[cfg(jit)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct TapeShape {
    pub(crate) cell_type: CellType,
    /// The index of the last cell.
    pub(crate) last: usize,
    pub(crate) is_fenced: bool,
}

pub(crate) struct Tape {
    /// Words, not bytes, for their alignment.
    storage: Box<[u64]>,
    cell_type: CellType,
    /// In bytes, and a whole number of words.
    margin: usize,
    cells: usize,
    pointer: usize,
    /// Whether moving past an end is an error. Otherwise the pointer stops there.
    is_fenced: bool,
}

/// A copy of a tape, without the pages that are all zero.
pub(crate) struct TapeImage {
    /// Each with its offset in bytes.
    pages: Vec<(usize, Box<[u8]>)>,
    cell_type: CellType,
    cells: usize,
    pointer: usize,
    is_fenced: bool,
}

impl TapeImage {
    pub(crate) fn bytes(&self) -> usize {
        self.pages.iter().map(|(_, page)| page.len()).sum()
    }
}

impl Tape {
    /// A tape with `margin` spare bytes at each end. The cells may take up to `allowance` bytes.
    pub(crate) fn new(margin: usize, allowance: u64) -> Result<Self, AllocError> {
        Self::blank(CellType::INITIAL, MIN_CELLS, margin.next_multiple_of(8), allowance)
    }

    fn blank(
        cell_type: CellType,
        cells: u64,
        margin: usize,
        allowance: u64,
    ) -> Result<Self, AllocError> {
        let width = cell_type.width() as u64;
        let bytes = cells.checked_mul(width).filter(|&bytes| bytes <= allowance);
        let words = bytes.ok_or(AllocError::Limit)?.div_ceil(8) + 2 * margin as u64 / 8;
        let words = usize::try_from(words).map_err(|_| AllocError::System)?;
        let storage = fallible(|| bytemuck::try_zeroed_slice_box(words))?;
        Ok(Self { storage, cell_type, margin, cells: cells as usize, pointer: 0, is_fenced: false })
    }

    pub(crate) fn cell_type(&self) -> CellType {
        self.cell_type
    }

    #[cfg(jit)]
    pub(crate) fn shape(&self) -> TapeShape {
        TapeShape { cell_type: self.cell_type, last: self.last(), is_fenced: self.is_fenced }
    }

    pub(crate) fn is_fenced(&self) -> bool {
        self.is_fenced
    }

    pub(crate) fn fence(&mut self) {
        self.is_fenced = true;
    }

    /// What the cells count against the memory limit.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        (self.cells * self.cell_type.width()) as u64
    }

    pub(crate) fn last(&self) -> usize {
        self.cells - 1
    }

    pub(crate) fn pointer(&self) -> usize {
        self.pointer
    }

    /// The last cell that is pointed at, or is not zero.
    pub(crate) fn last_in_use(&self) -> usize {
        // Most of a long tape is zero, and whole blocks are compared much faster than bytes.
        const ZEROS: [u8; 1024] = [0; _];
        let mut used = self.bytes();
        while let Some(rest) = used.strip_suffix(&ZEROS) {
            used = rest;
        }
        let last_byte = used.iter().rposition(|&byte| byte != 0).unwrap_or(0);
        self.pointer.max(last_byte / self.cell_type.width())
    }

    pub(crate) fn point_at(&mut self, index: usize) {
        self.pointer = index.min(self.last());
    }

    /// The address of cell 0, valid until the tape is next used.
    pub(crate) fn first_cell(&mut self) -> *mut u8 {
        let start = self.extent().start;
        self.storage.as_mut_ptr().cast::<u8>().wrapping_add(start)
    }

    /// Where the cells are in the storage, in bytes.
    fn extent(&self) -> Range<usize> {
        self.margin..self.margin + self.cells * self.cell_type.width()
    }

    fn bytes(&self) -> &[u8] {
        &bytemuck::cast_slice(&self.storage)[self.extent()]
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        let extent = self.extent();
        &mut bytemuck::cast_slice_mut(&mut self.storage)[extent]
    }

    pub(crate) fn load(&self, index: usize) -> u64 {
        let index = self.margin / self.cell_type.width() + index;
        match self.cell_type.width() {
            1 => bytemuck::cast_slice::<_, u8>(&self.storage)[index].into(),
            2 => bytemuck::cast_slice::<_, u16>(&self.storage)[index].into(),
            4 => bytemuck::cast_slice::<_, u32>(&self.storage)[index].into(),
            _ => self.storage[index],
        }
    }

    fn store(&mut self, index: usize, bits: u64) {
        let index = self.margin / self.cell_type.width() + index;
        let bits = self.cell_type.wrap(bits);
        match self.cell_type.width() {
            1 => bytemuck::cast_slice_mut(&mut self.storage)[index] = bits as u8,
            2 => bytemuck::cast_slice_mut(&mut self.storage)[index] = bits as u16,
            4 => bytemuck::cast_slice_mut(&mut self.storage)[index] = bits as u32,
            _ => self.storage[index] = bits,
        }
    }

    pub(crate) fn image(&self) -> TapeImage {
        let Self { cell_type, cells, pointer, is_fenced, .. } = *self;
        let pages = used_pages(self.bytes()).map(|page| (page.start, self.bytes()[page].into()));
        TapeImage { pages: pages.collect(), cell_type, cells, pointer, is_fenced }
    }

    /// It changes nothing if it fails.
    pub(crate) fn restore(&mut self, image: &TapeImage) -> Result<(), AllocError> {
        let TapeImage { cell_type, cells, pointer, is_fenced, .. } = *image;
        let blank = Self::blank(cell_type, cells as u64, self.margin, u64::MAX)?;
        *self = Self { pointer, is_fenced, ..blank };
        for (start, page) in &image.pages {
            self.bytes_mut()[*start..][..page.len()].copy_from_slice(page);
        }
        Ok(())
    }

    /// `!N`. The cells may take up to `allowance` bytes.
    pub(crate) fn resize(&mut self, cells: u64, allowance: u64) -> Result<(), AllocError> {
        let cells = cells.max(MIN_CELLS);
        if cells == self.cells as u64 {
            return Ok(());
        }
        let mut resized = Self::blank(self.cell_type, cells, self.margin, allowance)?;
        let kept = self.bytes().len().min(resized.bytes().len());
        for page in used_pages(&self.bytes()[..kept]) {
            resized.bytes_mut()[page.clone()].copy_from_slice(&self.bytes()[page]);
        }
        resized.point_at(self.pointer);
        *self = Self { is_fenced: self.is_fenced, ..resized };
        Ok(())
    }

    /// `!S` and `!U`. The cells may take up to `allowance` bytes.
    pub(crate) fn retype(&mut self, cell_type: CellType, allowance: u64) -> Result<(), AllocError> {
        if cell_type.bits() == self.cell_type.bits() {
            self.cell_type = cell_type;
            return Ok(());
        }
        let mut retyped = Self::blank(cell_type, self.cells as u64, self.margin, allowance)?;
        let width = self.cell_type.width();
        for page in used_pages(self.bytes()) {
            for index in page.start / width..page.end / width {
                retyped.store(index, self.cell_type.extend(self.load(index)));
            }
        }
        retyped.point_at(self.pointer);
        *self = Self { is_fenced: self.is_fenced, ..retyped };
        Ok(())
    }
}

fn used_pages(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let pages = bytes.chunks(PAGE_BYTES).enumerate();
    pages
        .filter(|(_, page)| **page != [0; PAGE_BYTES][..page.len()])
        .map(|(number, page)| number * PAGE_BYTES..number * PAGE_BYTES + page.len())
}

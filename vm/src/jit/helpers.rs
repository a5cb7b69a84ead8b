//! The Rust functions that machine code calls. Each takes the machine and some words, and returns a
//! word.
//!
//! None of them collects, raises an error or calls the host. Where it would have to, it changes
//! nothing and returns [`FAILED`], and the machine code takes a side exit.

use std::mem::offset_of;

use crate::arrows::CellType;
use crate::bytecode::Stride;
use crate::integers::WeightTable;
use crate::machine::Machine;
use crate::machine::abi::jit_abi;
use crate::machine::scan::Lanes;
use crate::machine::vector_search::{SearchResult, VectorSearch};
use crate::profile::series::wrapped_sum;
use crate::tree::{Branches, GcRef, Levels, Node};

/// No reference, byte, number or list has these bits.
pub(super) const FAILED: u64 = u64::MAX - 2;

/// The offset in the machine of one of its helper slots.
pub(super) const fn helper_slot(index: usize) -> usize {
    offset_of!(Machine, jit.helper_slots) + index * size_of::<u64>()
}

fn done_if(is_done: bool) -> u64 {
    if is_done { 0 } else { FAILED }
}

jit_abi! {
    pub(super) fn read_byte(machine: &mut Machine, highest: u64) -> u64 {
        machine.io.try_read(highest as u8).map_or(FAILED, u64::from)
    }

    pub(super) fn write_byte(machine: &mut Machine, byte: u64) -> u64 {
        done_if(machine.io.try_write(byte as u8))
    }

    pub(super) fn write_bit(machine: &mut Machine, bit: u64) -> u64 {
        done_if(machine.io.try_write_bit(bit != 0))
    }

    pub(super) fn write_line(machine: &mut Machine, value: u64) -> u64 {
        done_if(machine.io.try_write_line(value as i64))
    }

    pub(super) fn weigh(
        _: &mut Machine,
        weight_table: &WeightTable,
        value: u64,
    ) -> u64 {
        weight_table.weigh(value as i64) as u64
    }

    pub(super) fn sprout(machine: &mut Machine, levels: u64) -> u64 {
        let levels = Levels::new(levels as i64).filter(|_| !machine.trees.is_full());
        levels.map_or(FAILED, |levels| machine.trees.blank(levels).bits())
    }

    /// Sets a node of branches that are shared or paged.
    ///
    /// # Safety
    /// `tree` must come from a register of branches.
    pub(super) unsafe fn update(
        machine: &mut Machine,
        tree: u64,
        node: u64,
        value: u64,
    ) -> u64 {
        // SAFETY: the caller's contract is passed on, and no helper collects.
        let tree = unsafe { Branches::from_bits(tree) };
        let before = machine.read_meter();
        let updated =
            Node::new(node as u32).and_then(|node| machine.trees.update(tree, node, value).ok());
        machine.charge_helper_since(before);
        updated.map_or(FAILED, GcRef::bits)
    }

    /// Adds an arithmetic series to a tally, as `tally_series` does.
    pub(super) fn tally_series(
        machine: &mut Machine,
        counter: u64,
        times: u64,
        first: u64,
        increment: u64,
    ) {
        let sum = wrapped_sum(times, first, increment, machine.cell_type.bits());
        machine.profile.tallies[counter as usize].add_wide(sum);
    }
}

/// The vector search for one kind of scan.
pub(super) struct SearchHelper {
    /// It takes the machine, the addresses of a cell and of the end, the value, and the lanes.
    pub(super) function: *const (),
    pub(super) lanes: Lanes,
}

impl SearchHelper {
    /// `None` unless a vector search suits the scan and the processor.
    pub(super) fn new(cell_type: CellType, stride: Stride) -> Option<Self> {
        match cell_type.width() {
            1 => Self::of::<u8>(stride),
            2 => Self::of::<u16>(stride),
            4 => Self::of::<u32>(stride),
            _ => Self::of::<u64>(stride),
        }
    }

    fn of<T>(stride: Stride) -> Option<Self> {
        Self::toward::<T, true>(stride).or_else(|| Self::toward::<T, false>(stride))
    }

    fn toward<T, const RIGHTWARD: bool>(stride: Stride) -> Option<Self> {
        let lanes = VectorSearch::<T, RIGHTWARD>::lanes(stride)?;
        Some(Self { function: search::<T, RIGHTWARD> as _, lanes })
    }
}

jit_abi! {
    /// # Safety
    /// As for [`VectorSearch::run`].
    #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
    unsafe fn search<T, const RIGHTWARD: bool>(
        _: &mut Machine,
        at: *mut u8,
        end: *mut u8,
        until: u64,
        visited: u64,
        advance: usize,
    ) -> SearchResult {
        // SAFETY: the caller's contract is passed on.
        unsafe { VectorSearch::<T, RIGHTWARD>::run(at, end, until, Lanes { visited, advance }) }
    }
}

//! The functions that machine code calls. Each takes the machine and some words, and gives a word.
//!
//! None of them collects, fails or calls the host. Where it would have to, it changes nothing and
//! gives [`REFUSED`], and the machine code declines the instruction.

use std::arch::naked_asm;
use std::mem::offset_of;
use std::ptr;

use crate::adic::{Operator, Small, Unary, Value};
use crate::arrows::Side;
use crate::integers::Scales;
use crate::interpreter::shared::Machine;
use crate::tree::{Branches, Levels, Node, Parent, Parents, Tree};

/// It is no link, no byte, and no number or list that a helper gives.
pub(super) const REFUSED: u64 = Value::NOTHING.0;

pub(super) const OPERATORS: [Operator; 5] =
    [Operator::Divide, Operator::Remainder, Operator::Power, Operator::And, Operator::Or];
pub(super) const UNARIES: [Unary; 3] = [Unary::Negate, Unary::ComplexAbsolute, Unary::AdicAbsolute];

/// Where a word of the exchange is in the machine.
pub(super) const fn exchange_at(index: usize) -> usize {
    offset_of!(Machine, gates.exchange) + index * size_of::<u64>()
}

/// Calls the helper that the machine's exchange describes, and leaves its results there.
///
/// It changes none of the processor's integer registers, and machine code uses no others. A plain
/// call, however rare, would make Cranelift keep a loop's values in memory.
///
/// # Safety
/// The exchange must hold the address of a helper, and then its arguments after the machine.
// SAFETY: nine pushes align the stack for the call, and all are undone.
#[unsafe(naked)]
pub(super) unsafe extern "sysv64" fn call_preserving(machine: *mut Machine) {
    naked_asm!(
        ".irp register, rax, rcx, rdx, rsi, r8, r9, r10, r11, rdi",
        "push \\register",
        ".endr",
        "mov rsi, [rdi + {exchange} + 8]",
        "mov rdx, [rdi + {exchange} + 16]",
        "mov rcx, [rdi + {exchange} + 24]",
        "mov r8, [rdi + {exchange} + 32]",
        "mov r9, [rdi + {exchange} + 40]",
        "call qword ptr [rdi + {exchange}]",
        "pop rdi",
        "mov [rdi + {exchange}], rax",
        "mov [rdi + {exchange} + 8], rdx",
        ".irp register, r11, r10, r9, r8, rsi, rdx, rcx, rax",
        "pop \\register",
        ".endr",
        "ret",
        exchange = const exchange_at(0),
    )
}

fn done_if(is_done: bool) -> u64 {
    if is_done { 0 } else { REFUSED }
}

fn value_if(value: Option<Value>) -> u64 {
    value.map_or(REFUSED, |value| value.0)
}

pub(super) extern "sysv64" fn read_byte(machine: &mut Machine, highest: u64) -> u64 {
    machine.streams.try_read(highest as u8).map_or(REFUSED, u64::from)
}

pub(super) extern "sysv64" fn write_byte(machine: &mut Machine, byte: u64) -> u64 {
    done_if(machine.streams.try_write(byte as u8))
}

pub(super) extern "sysv64" fn write_bit(machine: &mut Machine, bit: u64) -> u64 {
    done_if(machine.streams.try_write_bit(bit != 0))
}

pub(super) extern "sysv64" fn write_line(machine: &mut Machine, value: u64) -> u64 {
    done_if(machine.streams.try_write_line(value as i64))
}

/// A side above 3 is one that the seed decides.
pub(super) extern "sysv64" fn launch(machine: &mut Machine, side: u64) -> u64 {
    machine.dispatcher.launch(Side::ALL.get(side as usize).copied()).into()
}

pub(super) extern "sysv64" fn count(machine: &mut Machine, passes: u64, launches: u64) -> u64 {
    machine.dispatcher.count(u128::from(passes) * u128::from(launches));
    0
}

pub(super) extern "sysv64" fn random_side(machine: &mut Machine) -> u64 {
    machine.dispatcher.random_side() as u64
}

pub(super) extern "sysv64" fn dash(machine: &mut Machine, side: u64, reach: u64) -> u64 {
    machine.dispatcher.dash(Side::from_bits(side), reach as u8);
    0
}

pub(super) extern "sysv64" fn weigh(_: &mut Machine, scales: &Scales, value: u64) -> u64 {
    scales.weigh(value as i64) as u64
}

pub(super) extern "sysv64" fn sprout(machine: &mut Machine, levels: u64) -> u64 {
    let levels = Levels::new(levels as i64).filter(|_| !machine.heap.is_due());
    levels.map_or(REFUSED, |levels| machine.heap.blank(levels).bits())
}

/// Sets a node, and first copies those pages on the way that are not owned.
///
/// # Safety
/// `tree` must come from a register of branches.
pub(super) unsafe extern "sysv64" fn update(
    machine: &mut Machine,
    tree: u64,
    node: u64,
    value: u64,
) -> u64 {
    let node = Node::new(node as u32).filter(|_| !machine.heap.is_due());
    // SAFETY: the caller's promise is passed on, and no collection has come between.
    let tree = unsafe { Branches::from_bits(tree) };
    let owned = node.and_then(|node| {
        machine.heap.own(tree, node).filter(|owned| owned.set_in_place(node, value))
    });
    owned.map_or(REFUSED, Branches::bits)
}

/// # Safety
/// The links must come from registers of their types.
pub(super) unsafe extern "sysv64" fn adopt<const IS_FIRST: bool>(
    machine: &mut Machine,
    of: u64,
    root: u64,
    branches: u64,
    parents: u64,
) -> u64 {
    if machine.heap.is_due() {
        return REFUSED;
    }
    // SAFETY: the caller's promise is passed on, and no collection has come between.
    let (of, branches, parents) = unsafe {
        (Parents::from_bits(of), Branches::from_bits(branches), Parents::from_bits(parents))
    };
    let which = if IS_FIRST { Parent::First } else { Parent::Second };
    machine.heap.adopt(of, which, Tree { root, branches, parents }).bits()
}

/// `operator` is an index into [`OPERATORS`].
pub(super) extern "sysv64" fn operate(
    _: &mut Machine,
    operator: u64,
    left: u64,
    right: u64,
) -> u64 {
    let smalls = Value(left).small().zip(Value(right).small());
    let result = smalls.and_then(|(left, right)| left.operate(OPERATORS[operator as usize], right));
    value_if(result.map(Value::of))
}

/// `unary` is an index into [`UNARIES`].
pub(super) extern "sysv64" fn apply(_: &mut Machine, unary: u64, from: u64) -> u64 {
    let apply = |from: Small| from.apply(*UNARIES.get(unary as usize)?);
    value_if(Value(from).small().and_then(apply).map(Value::of))
}

pub(super) extern "sysv64" fn numeral(machine: &mut Machine, index: u64) -> u64 {
    value_if(machine.numbers.numerals.get(index as usize).copied().flatten())
}

/// It never refuses.
pub(super) extern "sysv64" fn length(machine: &mut Machine, list: u64) -> u64 {
    machine.numbers.objects.length(Value(list)) as u64
}

pub(super) extern "sysv64" fn append(machine: &mut Machine, list: u64, more: u64) -> u64 {
    value_if(machine.numbers.objects.try_append(Value(list), Value(more)))
}

/// Also notes where the list's items are, in one of the [`RecentLists`].
pub(super) extern "sysv64" fn item(
    machine: &mut Machine,
    list: u64,
    position: u64,
    slot: u64,
) -> u64 {
    let objects = &machine.numbers.objects;
    if let Some(items) = objects.stored_items(Value(list)) {
        machine.recent_lists.0[slot as usize] =
            RecentList { list, items: items.as_ptr(), length: items.len() };
    }
    value_if(objects.stored_item(Value(list), position as i64))
}

/// Rust does not say how the heap's objects are laid out, so machine code reads lists from here.
#[derive(Default)]
#[repr(transparent)]
pub(crate) struct RecentLists([RecentList; Self::SLOTS]);

impl RecentLists {
    pub(super) const SLOTS: usize = 16;

    /// Must come before any list is freed.
    pub(crate) fn forget(&mut self) {
        *self = Self::default();
    }
}

#[derive(Clone, Copy)]
pub(super) struct RecentList {
    pub(super) list: u64,
    pub(super) items: *const Value,
    pub(super) length: usize,
}

impl Default for RecentList {
    fn default() -> Self {
        Self { list: 0, items: ptr::null(), length: 0 }
    }
}

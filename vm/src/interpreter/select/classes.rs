//! Micro-ops, classified by the superinstructions that they can be part of.
//!
//! Every combination is a handler that Rust must compile, so only common micro-ops fuse freely.

use crate::adic::Small;
use crate::arrows::{CellType, Sentinel, Side};
use crate::bytecode::{Address, Bits, Cell, FunctionId, Reach, Register, Stride};
use crate::interpreter::cell_access::{AnyCells, CellAccess, with_cell_access};
use crate::interpreter::context::Word;
use crate::interpreter::dispatch::{MicroOp, Threaded};
use crate::interpreter::micro_ops::comparisons::{Below, Equal, InRange, Is, IsLess};
use crate::interpreter::micro_ops::globals::{Get, Put};
use crate::interpreter::micro_ops::integers::{
    AddImmediate, Linear, MaskModulo, Modulo, ModuloBy, Product, Quotient, QuotientBy, Select,
    ShiftQuotient, Sum, Truth, Weigh,
};
use crate::interpreter::micro_ops::nodes::{Indexed, Lookup, Update};
use crate::interpreter::micro_ops::numbers::{
    Add, AddConstant, Append, DivideBy, Finish, Item, Mask, Multiply, Operate, OperateBy,
    RemainderBy, Scale, ShiftDivide, Subtract,
};
use crate::interpreter::micro_ops::tallies::{Checkpoint, TallyCell};
use crate::interpreter::micro_ops::trees::{Adopt, ParentField};
use crate::tree::Node;

/// What one instruction has been selected as.
#[derive(Clone, Copy)]
pub(super) enum Selected {
    /// A whole handler, which is never fused.
    Unfused(Encoded),
    /// A branch that is never fused.
    Branch {
        condition: UnfusedCondition,
        when: bool,
        target: Address,
    },
    Light(Light),
    Heavy(Heavy),
    /// It can be the addressing mode of a lookup or an update.
    Weigh(Indexed),
    Terminator(Terminator),
    Number(NumberOp),
    NumberBranch(NumberBranch),
    Tape(TapeOp),
    Checkpoint(Checkpoint),
}

/// A handler and its operands, as words of threaded code.
#[derive(Clone, Copy)]
pub(super) struct Encoded {
    words: [Word; 6],
    length: u8,
}

impl Encoded {
    fn new<C: CellAccess, M: MicroOp<C>>(micro_op: M) -> Self {
        const { assert!(Threaded::<M>::WORDS <= 6, "the micro-op has too many operands") };
        let mut words = [Word::uninit(); _];
        Threaded::new::<C>(micro_op).write_to(&mut words);
        Self { words, length: Threaded::<M>::WORDS as u8 }
    }

    pub(super) fn words(&self) -> &[Word] {
        &self.words[..self.length.into()]
    }
}

/// A handler of its own, for a micro-op that uses no cell.
pub(super) fn unfused<M: MicroOp<AnyCells>>(micro_op: M) -> Selected {
    Selected::Unfused(Encoded::new::<AnyCells, M>(micro_op))
}

/// A handler of its own, specialised for the width of a cell.
pub(super) fn on_tape<M>(cell_type: Option<CellType>, micro_op: M) -> Selected
where
    M: MicroOp<u8> + MicroOp<u16> + MicroOp<u32> + MicroOp<u64> + MicroOp<AnyCells>,
{
    Selected::Unfused(with_cell_access!(C for cell_type => Encoded::new::<C, M>(micro_op)))
}

#[derive(Clone, Copy)]
pub(super) enum UnfusedCondition {
    CellIs(Cell, Sentinel),
    Within(Reach),
    Launch(Option<Side>),
    IsLess(IsLess),
}

/// The commonest micro-ops on registers, which may follow any other.
#[derive(Clone, Copy)]
pub(super) enum Basic {
    AddImmediate(AddImmediate),
    Linear(Linear),
    Sum(Sum),
    ParentField(ParentField),
}

/// Those that may follow one another, and come before a call or a return.
#[derive(Clone, Copy)]
pub(super) enum Light {
    Basic(Basic),
    Product(Product),
    ShiftQuotient(ShiftQuotient),
    MaskModulo(MaskModulo),
    Get(Get),
    Put(Put),
}

/// Those that may only come first. They alone may fail or allocate.
#[derive(Clone, Copy)]
pub(super) enum Heavy {
    Quotient(Quotient),
    Modulo(Modulo),
    QuotientBy(QuotientBy),
    ModuloBy(ModuloBy),
    Truth(Truth),
    Select(Select),
    Weigh(Weigh),
    Adopt(Adopt),
    Lookup(Lookup<Register>),
    LookupAt(Lookup<Node>),
    LookupSum(Lookup<Sum>),
    LookupIndex(Lookup<Indexed>),
    Update(Update<Register>),
    UpdateAt(Update<Node>),
    UpdateIndex(Update<Indexed>),
}

/// A jump, or a branch on integer registers.
#[derive(Clone, Copy)]
pub(super) enum Jump {
    Always,
    IfIs(Is, bool),
    IfEqual(Equal),
    IfBelow(Below),
    IfInRange(InRange),
}

#[derive(Clone, Copy)]
pub(super) enum Terminator {
    Jump(Jump, Address),
    Call(FunctionId),
    Return,
}

/// Micro-ops on Asic's numbers, any of which may take the slow path.
#[derive(Clone, Copy)]
pub(super) enum NumberOp {
    Add(Add),
    AddConstant(AddConstant),
    Multiply(Multiply),
    Subtract(Subtract),
    Scale(Scale),
    ShiftDivide(ShiftDivide),
    Mask(Mask),
    Item(Item),
    DivideBy(DivideBy),
    RemainderBy(RemainderBy),
    Operate(Operate),
    OperateBy(OperateBy),
    Append(Append),
    Finish(Finish),
}

#[derive(Clone, Copy)]
pub(super) enum NumberBranch {
    IfSame { left: Register, right: Register, when: bool, target: Address },
    IfSameAs { value: Register, constant: Small, when: bool, target: Address },
}

/// These become micro-ops only once the width of a cell is a type parameter.
#[derive(Clone, Copy)]
pub(super) enum TapeOp {
    Tally(TallyCell),
    Write(CellWrite),
    Move(i16),
    Scan(Stride, Bits),
    Guard(Guard),
    Branch(CellBranch),
}

#[derive(Clone, Copy)]
pub(super) enum CellWrite {
    Set { cell: Cell, value: Bits },
    Add { cell: Cell, amount: Bits },
    Assign { cell: Cell, source: Cell, factor: Bits, amount: Bits },
    AddScaled { cell: Cell, source: Cell, factor: Bits },
    Transfer { cell: Cell, source: Cell, factor: Bits, reset_to: Bits },
}

/// Jumps to `slow` unless all the cells within reach exist.
#[derive(Clone, Copy)]
pub(super) struct Guard {
    pub(super) reach: Reach,
    pub(super) slow: Address,
}

/// For a sentinel that can be compared as bits.
#[derive(Clone, Copy)]
pub(super) struct CellBranch {
    pub(super) cell: Cell,
    pub(super) sentinel: u64,
    pub(super) when: bool,
    pub(super) target: Address,
}

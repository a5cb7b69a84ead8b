//! The intermediate representation that every language is lowered to.
//!
//! A function is a graph of basic blocks over any number of typed registers. Blocks hold the same
//! operations as bytecode does, each with its place in the source. Beyond what [`check`] tests,
//! code must keep two rules:
//!
//! - a register is written before it is read;
//! - a cell is named by an offset only where that cell is sure to exist.
//!
//! Here branches are values like any other, which no update changes: `share` is added later.

mod budget;
mod check;
mod liveness;
mod order;
mod pools;
mod print;
mod writer;

use auph_vm::bytecode::{
    Access, FunctionId, InlinedCall, Op, Origin, Pools, Register, Slot, Test, Type,
};

pub(crate) use budget::Budget;
pub(crate) use check::check;
pub(crate) use liveness::Mentions;
pub use print::Printed;
pub(crate) use writer::Writer;

/// Functions that call one another. The run starts with the first, which nothing calls.
#[derive(Clone, Debug, Default)]
pub struct Program {
    pub(crate) functions: Vec<Function>,
    pub(crate) inlined: Vec<InlinedCall>,
    pub(crate) pools: Pools,
}

/// It starts with its first block, which nothing jumps to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) registers: Vec<Type>,
    pub(crate) blocks: Vec<Block>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct BlockId(pub(crate) u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    pub(crate) terminator: Terminator,
    /// Where the terminator came from.
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) op: Op,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Terminator {
    Jump(BlockId),
    Branch {
        test: Test,
        yes: BlockId,
        no: BlockId,
    },
    #[default]
    Return,
}

impl BlockId {
    pub(crate) const ENTRY: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Function {
    pub(crate) fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    pub(crate) fn add_register(&mut self, kind: Type) -> Register {
        self.registers.push(kind);
        Register(self.registers.len() as u32 - 1)
    }

    /// The blocks that there are now.
    pub(crate) fn block_ids(&self) -> impl DoubleEndedIterator<Item = BlockId> + use<> {
        (0..self.blocks.len() as u32).map(BlockId)
    }

    pub(crate) fn ops(&self) -> impl Iterator<Item = Op> {
        self.blocks.iter().flat_map(|block| &block.statements).map(|statement| statement.op)
    }

    pub(crate) fn ops_mut(&mut self) -> impl Iterator<Item = &mut Op> {
        self.blocks
            .iter_mut()
            .flat_map(|block| &mut block.statements)
            .map(|statement| &mut statement.op)
    }

    /// The callee of each call.
    pub(crate) fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.ops().filter_map(|op| match op {
            Op::Call { function } => Some(function),
            _ => None,
        })
    }

    /// Statements and terminators.
    pub(crate) fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.size() + 1).sum()
    }
}

impl std::ops::Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }
}

impl std::ops::IndexMut<BlockId> for Function {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.index()]
    }
}

impl Statement {
    /// No operation writes more than one register.
    pub(crate) fn written(&self) -> Option<Register> {
        let mut written = None;
        self.op.registers(|register, access, _| {
            if access.writes() {
                written = Some(register);
            }
        });
        written
    }

    pub(crate) fn reads(&self, mut visit: impl FnMut(Register)) {
        self.op.registers(|register, access, _| {
            if access.reads() {
                visit(register);
            }
        });
    }
}

impl Block {
    /// A block whose statements and terminator all come from one place.
    pub(crate) fn of(
        ops: impl IntoIterator<Item = Op>,
        terminator: Terminator,
        origin: Origin,
    ) -> Self {
        let statements = ops.into_iter().map(|op| Statement { op, origin }).collect();
        Self { statements, terminator, origin }
    }

    /// Visits each read and each write of a register, in the order in which they happen.
    pub(crate) fn mentions(&self, mut visit: impl FnMut(Register, Access)) {
        for statement in &self.statements {
            statement.reads(|register| visit(register, Access::Read));
            statement.written().inspect(|&register| visit(register, Access::Write));
        }
        self.terminator.reads(|register| visit(register, Access::Read));
    }

    pub(crate) fn registers_mut(&mut self, mut visit: impl FnMut(&mut Register)) {
        let mut visit = |slot: Slot<'_>| {
            if let Slot::Register(register, ..) = slot {
                visit(register);
            }
        };
        self.statements.iter_mut().for_each(|statement| statement.op.slots(&mut visit));
        if let Terminator::Branch { test, .. } = &mut self.terminator {
            test.slots(visit);
        }
    }

    /// The new statements take their origin from what was first.
    pub(crate) fn prepend(&mut self, ops: impl IntoIterator<Item = Op>) {
        let origin = self.statements.first().map_or(self.origin, |first| first.origin);
        self.statements.splice(..0, ops.into_iter().map(|op| Statement { op, origin }));
    }

    /// Its statements. Tallies do not count, so that a profile is of the same code.
    pub(crate) fn size(&self) -> usize {
        self.statements.iter().filter(|statement| !statement.op.is_for_profile()).count()
    }

    /// The terminator, if the block has nothing else.
    pub(crate) fn bare(&self) -> Option<Terminator> {
        self.statements.is_empty().then_some(self.terminator)
    }
}

impl Terminator {
    /// A branch becomes a jump if `decide` knows the answer.
    pub(crate) fn decided(self, decide: impl FnOnce(Test) -> Option<bool>) -> Self {
        match self {
            Self::Branch { test, yes, no } if let Some(answer) = decide(test) => {
                Self::Jump(if answer { yes } else { no })
            }
            _ => self,
        }
    }

    /// Where it may lead, the likelier first: into a loop, past a guard, to an arrow's operation.
    pub(crate) fn successors(self) -> impl DoubleEndedIterator<Item = BlockId> {
        let pair = match self {
            Self::Jump(target) => [Some(target), None],
            Self::Branch { test: Test::Within { .. } | Test::Launch { .. }, yes, no } => {
                [Some(yes), Some(no)]
            }
            Self::Branch { yes, no, .. } => [Some(no), Some(yes)],
            Self::Return => [None, None],
        };
        pair.into_iter().flatten()
    }

    pub(crate) fn reads(self, mut visit: impl FnMut(Register)) {
        if let Self::Branch { test, .. } = self {
            test.registers(|register, _, _| visit(register));
        }
    }

    /// The terminator as it behaves away from the ends of the tape, where every guard holds.
    pub(crate) fn unguarded(self) -> Self {
        match self {
            Self::Branch { test: Test::Within { .. }, yes, .. } => Self::Jump(yes),
            other => other,
        }
    }

    pub(crate) fn retargeted(self, mut change: impl FnMut(BlockId) -> BlockId) -> Self {
        match self {
            Self::Jump(target) => Self::Jump(change(target)),
            Self::Branch { test, yes, no } => {
                Self::Branch { test, yes: change(yes), no: change(no) }
            }
            Self::Return => Self::Return,
        }
    }
}

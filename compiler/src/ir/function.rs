//! A function: its registers and its basic blocks.

use std::ops::{Index, IndexMut};

use auph_vm::bytecode::{FunctionId, Global, Op, Register, Type};
use fixedbitset::FixedBitSet;

use super::block::{Block, BlockId};

/// The first block is the entry, and has no predecessors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    pub(crate) name: String,
    pub(crate) registers: Vec<Type>,
    pub(crate) blocks: Vec<Block>,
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

    /// The blocks that exist now. The iterator does not borrow the function.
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

    /// The callee of each call site.
    pub(crate) fn callees(&self) -> impl Iterator<Item = FunctionId> {
        self.ops().filter_map(Op::callee)
    }

    /// The globals that the operations selected by `filter` name.
    pub(crate) fn globals(&self, filter: impl Fn(Op) -> bool) -> FixedBitSet {
        self.ops().filter(|&op| filter(op)).filter_map(Op::global).map(Global::index).collect()
    }

    /// The number of statements and terminators, not counting profile instructions.
    pub(crate) fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.size() + 1).sum()
    }
}

impl Index<BlockId> for Function {
    type Output = Block;

    fn index(&self, id: BlockId) -> &Block {
        &self.blocks[id.index()]
    }
}

impl IndexMut<BlockId> for Function {
    fn index_mut(&mut self, id: BlockId) -> &mut Block {
        &mut self.blocks[id.index()]
    }
}

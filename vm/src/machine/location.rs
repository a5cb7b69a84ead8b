//! Positions in the bytecode and in the threaded code, and the map between the two.

use std::ops::Range;

use crate::bytecode::{Address, Code, FunctionId, Instruction};

/// The index of a word of threaded code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct CodeOffset(pub(crate) u32);

impl CodeOffset {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// One bytecode instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Location {
    pub(crate) function: FunctionId,
    pub(crate) address: Address,
}

impl Location {
    pub(crate) fn new(function: FunctionId, address: usize) -> Self {
        Self { function, address: Address(address as u32) }
    }

    pub(crate) fn instruction(self, code: &Code) -> Instruction {
        code.functions[self.function.index()].instructions[self.address.index()]
    }
}

/// For each function, the offset of each instruction's handler. The members of a group share one.
#[derive(Default)]
pub(crate) struct CodeMap(Vec<Vec<CodeOffset>>);

impl CodeMap {
    /// A map of the right size, for the decoder to fill in.
    pub(crate) fn for_code(code: &Code) -> Self {
        let lengths = code.functions.iter().map(|function| function.instructions.len());
        Self(lengths.map(|length| vec![CodeOffset(0); length]).collect())
    }

    pub(crate) fn set_group(&mut self, first: Location, length: usize, handler: CodeOffset) {
        self.0[first.function.index()][first.address.index()..][..length].fill(handler);
    }

    pub(crate) fn handlers(&self, function: FunctionId) -> &[CodeOffset] {
        &self.0[function.index()]
    }

    pub(crate) fn handler(&self, Location { function, address }: Location) -> CodeOffset {
        self.handlers(function)[address.index()]
    }

    /// The addresses of the group that `offset` lies in; `None` in the start-up stub.
    pub(crate) fn group(&self, offset: CodeOffset) -> Option<(FunctionId, Range<usize>)> {
        let function = self.0.partition_point(|handlers| handlers[0] <= offset).checked_sub(1)?;
        let handlers = &self.0[function];
        let end = handlers.partition_point(|&handler| handler <= offset);
        let first = handlers.partition_point(|&handler| handler < handlers[end - 1]);
        Some((FunctionId(function as u32), first..end))
    }

    /// The first instruction of that group.
    pub(crate) fn group_start(&self, offset: CodeOffset) -> Option<Location> {
        self.group(offset).map(|(function, group)| Location::new(function, group.start))
    }

    /// The call that returns to `return_address`. A call is always the last member of its group.
    pub(crate) fn call_site(&self, return_address: CodeOffset) -> Option<Location> {
        let (function, group) = self.group(CodeOffset(return_address.0 - 1))?;
        Some(Location::new(function, group.end - 1))
    }
}

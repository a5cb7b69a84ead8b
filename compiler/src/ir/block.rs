//! Basic blocks, and the statements and terminators in them.

use std::fmt;

use auph_vm::bytecode::{Access, Op, OperandMut, Origin, Register, Test};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BlockId(pub(crate) u32);

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) statements: Vec<Statement>,
    pub(crate) terminator: Terminator,
    /// The terminator's source location.
    pub(crate) origin: Origin,
}

/// An operation and its source location.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) op: Op,
    pub(crate) origin: Origin,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Terminator {
    Jump(BlockId),
    /// Goes to `yes` if the test holds, and to `no` if not.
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

impl Statement {
    /// The register that the operation writes. The instruction table allows at most one.
    pub(crate) fn written(&self) -> Option<Register> {
        let mut written = None;
        self.op.registers(|register, access, _| {
            if access.writes() {
                written = Some(register);
            }
        });
        written
    }

    /// Visits the registers that the operation reads.
    pub(crate) fn reads(&self, mut visit: impl FnMut(Register)) {
        self.op.registers(|register, access, _| {
            if access.reads() {
                visit(register);
            }
        });
    }
}

impl Block {
    /// A block whose statements and terminator all have one source location.
    pub(crate) fn new(
        ops: impl IntoIterator<Item = Op>,
        terminator: Terminator,
        origin: Origin,
    ) -> Self {
        let statements = ops.into_iter().map(|op| Statement { op, origin }).collect();
        Self { statements, terminator, origin }
    }

    /// Visits each read and each write of a register, in execution order.
    pub(crate) fn accesses(&self, mut visit: impl FnMut(Register, Access)) {
        for statement in &self.statements {
            statement.reads(|register| visit(register, Access::Read));
            statement.written().inspect(|&register| visit(register, Access::Write));
        }
        self.terminator.reads(|register| visit(register, Access::Read));
    }

    pub(crate) fn registers_mut(&mut self, mut visit: impl FnMut(&mut Register)) {
        let mut visit = |operand: OperandMut<'_>| {
            if let OperandMut::Register(register, ..) = operand {
                visit(register);
            }
        };
        self.statements.iter_mut().for_each(|statement| statement.op.operands_mut(&mut visit));
        if let Terminator::Branch { test, .. } = &mut self.terminator {
            test.operands_mut(visit);
        }
    }

    /// Inserts operations at the start, with the block's first source location.
    pub(crate) fn prepend(&mut self, ops: impl IntoIterator<Item = Op>) {
        let origin = self.statements.first().map_or(self.origin, |first| first.origin);
        self.statements.splice(..0, ops.into_iter().map(|op| Statement { op, origin }));
    }

    /// The number of statements. Profile instructions do not count, so that size limits make the
    /// same decisions with and without profiling.
    pub(crate) fn size(&self) -> usize {
        self.statements.iter().filter(|statement| !statement.op.is_for_profile()).count()
    }

    /// The terminator, if the block has no statements.
    pub(crate) fn terminator_if_empty(&self) -> Option<Terminator> {
        self.statements.is_empty().then_some(self.terminator)
    }
}

impl Terminator {
    /// Folds a branch to a jump if `evaluate` knows the outcome of its test.
    pub(crate) fn folded(self, evaluate: impl FnOnce(Test) -> Option<bool>) -> Self {
        match self {
            Self::Branch { test, yes, no } if let Some(holds) = evaluate(test) => {
                Self::Jump(if holds { yes } else { no })
            }
            _ => self,
        }
    }

    /// The successors, the likelier first. Guards and launches are predicted to succeed. Other
    /// tests are predicted to fail, because a loop ends when its test holds.
    pub(crate) fn successors(self) -> impl DoubleEndedIterator<Item = BlockId> {
        let (pair, count) = match self {
            Self::Jump(target) => ([target; 2], 1),
            Self::Branch { test: Test::Within { .. } | Test::Launch { .. }, yes, no } => {
                ([yes, no], 2)
            }
            Self::Branch { yes, no, .. } => ([no, yes], 2),
            Self::Return => ([BlockId::ENTRY; 2], 0),
        };
        (0..count).map(move |index| pair[index])
    }

    /// Visits the registers that the test reads.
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

    /// The terminator with each target replaced by what `map` gives for it.
    pub(crate) fn retargeted(mut self, map: impl FnMut(BlockId) -> BlockId) -> Self {
        self.retarget(map);
        self
    }

    /// Likewise, in place. `yes` is mapped before `no`.
    pub(crate) fn retarget(&mut self, mut map: impl FnMut(BlockId) -> BlockId) {
        match self {
            Self::Jump(target) => *target = map(*target),
            Self::Branch { yes, no, .. } => (*yes, *no) = (map(*yes), map(*no)),
            Self::Return => {}
        }
    }
}

impl fmt::Display for BlockId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}

impl fmt::Display for Terminator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Jump(target) => write!(f, "goto {target}"),
            Self::Branch { test, yes, no } => write!(f, "if {test} then {yes} else {no}"),
            Self::Return => f.write_str("return"),
        }
    }
}

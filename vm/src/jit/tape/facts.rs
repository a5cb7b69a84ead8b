//! What is known at a point in the code, which lets later checks and loads be left out.

use super::flow::Loop;
use crate::bytecode::{Cell, EffectClass, Instruction, Op, Register, Test};
use crate::jit::job::Headroom;

/// How many of the processor's registers hold copies of values.
pub(super) const CACHE_LINES: usize = 6;

/// How many instructions ahead to look for another use of a value.
const LOOKAHEAD: usize = 8;
/// A longer loop is unlikely to use the same few values throughout.
const MAX_CACHING_LOOP: usize = 128;

/// An end of the tape.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Left,
    Right,
}

impl End {
    pub(super) const BOTH: [Self; 2] = [Self::Left, Self::Right];

    pub(super) fn toward(by: i64) -> Self {
        if by < 0 { Self::Left } else { Self::Right }
    }

    pub(super) fn of(self, headroom: &mut Headroom) -> &mut i64 {
        match self {
            Self::Left => &mut headroom.left,
            Self::Right => &mut headroom.right,
        }
    }
}

/// A word of the machine's state that can be cached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variable {
    /// By its offset from the pointer.
    Cell(i32),
    Register(Register),
    /// The dispatcher's number of launches.
    Launches,
    /// The dispatcher's set of coming launches that are destroyed.
    Doomed,
}

impl From<Cell> for Variable {
    fn from(Cell(offset): Cell) -> Self {
        Self::Cell(offset.into())
    }
}

impl From<Register> for Variable {
    fn from(register: Register) -> Self {
        Self::Register(register)
    }
}

/// What each line holds. No variable is in two.
pub(super) type Cache = [Option<Variable>; CACHE_LINES];

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    pub(super) headroom: Headroom,
    pub(super) cache: Cache,
}

impl Facts {
    /// Keeps what is also true of another edge into the same point.
    pub(super) fn meet(&mut self, other: &Self) {
        self.headroom.left = self.headroom.left.min(other.headroom.left);
        self.headroom.right = self.headroom.right.min(other.headroom.right);
        for (ours, theirs) in self.cache.iter_mut().zip(other.cache) {
            ours.take_if(|ours| Some(*ours) != theirs);
        }
    }

    pub(super) fn line_of(&self, variable: Variable) -> Option<usize> {
        self.cache.iter().position(|&held| held == Some(variable))
    }

    pub(super) fn has_headroom(&self, wanted: Headroom) -> bool {
        self.headroom.at_least(wanted) == self.headroom
    }

    pub(super) fn forget_cells(&mut self) {
        for line in &mut self.cache {
            line.take_if(|held| matches!(held, Variable::Cell(_)));
        }
    }

    /// For a move that has kept clear of the ends of the tape.
    pub(super) fn shift(&mut self, by: i64) {
        self.headroom = Headroom { left: self.headroom.left + by, right: self.headroom.right - by };
        for line in &mut self.cache {
            if let Some(Variable::Cell(offset)) = *line {
                *line = i32::try_from(i64::from(offset) - by).ok().map(Variable::Cell);
            }
        }
    }

    /// What a loop's header assumes, which every edge into it must then make true. It keeps the
    /// headroom on a side toward which the loop never moves. A loop that stays where it is also
    /// keeps in the cache the values that it reads first.
    pub(super) fn for_loop(&self, body: Loop, instructions: &[Instruction]) -> Self {
        let left = if body.moves_left { 0 } else { self.headroom.left };
        let right = if body.moves_right { 0 } else { self.headroom.right };
        let mut facts = Self { headroom: Headroom { left, right }, cache: Cache::default() };
        if body.moves_left || body.moves_right || instructions.len() > MAX_CACHING_LOOP {
            return facts;
        }
        let mut carried = read_first(instructions);
        carried.truncate(CACHE_LINES);
        facts.cache = self.cache.map(|held| held.filter(|held| carried.contains(held)));
        carried.retain(|&variable| self.line_of(variable).is_none());
        for (line, variable) in facts.cache.iter_mut().filter(|it| it.is_none()).zip(carried) {
            *line = Some(variable);
        }
        facts
    }
}

/// Visits each variable of an instruction, with whether it is read.
#[inline]
fn variables(instruction: Instruction, mut visit: impl FnMut(Variable, bool)) {
    instruction.cells(|cell, access| visit(cell.into(), access.reads()));
    instruction.registers(|register, access, _| visit(register.into(), access.reads()));
    if matches!(instruction, Instruction::Op(op) if op.effects() == EffectClass::Dispatcher)
        || matches!(instruction, Instruction::Branch { test: Test::Launch { .. }, .. })
    {
        visit(Variable::Launches, true);
        visit(Variable::Doomed, true);
    }
}

/// The variables that some code reads before it writes them.
fn read_first(instructions: &[Instruction]) -> Vec<Variable> {
    let (mut read, mut written) = (Vec::new(), Vec::new());
    for &instruction in instructions {
        let settled = written.len();
        variables(instruction, |variable, is_read| {
            if !is_read {
                written.push(variable);
            } else if !written[..settled].contains(&variable) && !read.contains(&variable) {
                read.push(variable);
            }
        });
    }
    read
}

/// Whether the code that follows will probably want the cell's present value.
pub(super) fn is_read_soon(Cell(offset): Cell, following: &[Instruction]) -> bool {
    let mut offset = i64::from(offset);
    for &instruction in following.iter().take(LOOKAHEAD) {
        match instruction {
            Instruction::Op(Op::Move { by }) => offset = offset.saturating_sub(by),
            Instruction::Op(Op::Scan { .. } | Op::Call { .. })
            | Instruction::Jump(_)
            | Instruction::Return => break,
            _ => {
                let mut is_read = None;
                instruction.cells(|cell, access| {
                    is_read = is_read.max((i64::from(cell.0) == offset).then_some(access.reads()));
                });
                if let Some(is_read) = is_read {
                    return is_read;
                }
            }
        }
    }
    false
}

/// What straight code needs of the tape, up to its first scan.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    /// The headroom with which no move stops at an end.
    pub(super) moves: Headroom,
    /// The headroom with which every `within` test holds too.
    pub(super) guards: Headroom,
    /// Where the pointer then ends up.
    pub(super) offset: i64,
}

impl Needs {
    /// Adds the needs of code that follows. Moves count as at most `longest` cells.
    pub(super) fn then(mut self, instructions: &[Instruction], longest: i64) -> Self {
        for instruction in instructions {
            match *instruction {
                Instruction::Op(Op::Scan { .. }) => break,
                Instruction::Op(Op::Move { by }) => {
                    self.offset += by.clamp(-longest, longest);
                    self.moves = self.moves.at_least(self.at_start(Headroom::default()));
                }
                Instruction::Branch { test: Test::Within { reach }, .. } => {
                    self.guards = self.guards.at_least(self.at_start(reach.into()));
                }
                _ => {}
            }
        }
        Self { guards: self.guards.at_least(self.moves), ..self }
    }

    fn at_start(&self, Headroom { left, right }: Headroom) -> Headroom {
        Headroom { left: left - self.offset, right: right + self.offset }
    }
}

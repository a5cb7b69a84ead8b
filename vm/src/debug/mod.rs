//! What the compiler tells a debugger about a module.
//!
//! A module for debugging is not optimised, and has a `tally` at each place where a run can stop.
//! [`DebugInfo`] says what each stands for, and where the variables are.

pub(crate) mod prepare;

use crate::arrows::ArrowId;
use crate::bytecode::{FunctionId, Global, Register, TallyId};
use crate::source::Span;

#[derive(Clone, Default)]
pub struct DebugInfo {
    /// Indexed by the id of their tallies.
    pub points: Vec<StopPoint>,
    pub variables: Vec<Variable>,
    /// The cell of the tape that the language numbers 0.
    pub origin: usize,
}

impl DebugInfo {
    pub fn point(&self, id: TallyId) -> &StopPoint {
        &self.points[id.0 as usize]
    }

    pub fn points(&self) -> impl Iterator<Item = (TallyId, &StopPoint)> {
        (0..).map(TallyId).zip(&self.points)
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0]
    }

    pub fn variables(&self) -> impl Iterator<Item = (VariableId, &Variable)> {
        (0..).map(VariableId).zip(&self.variables)
    }

    /// The registers that hold variables, for each of so many functions.
    pub fn registers_mut(&mut self, functions: usize) -> Vec<Vec<&mut Register>> {
        let mut registers: Vec<_> = (0..functions).map(|_| Vec::new()).collect();
        for Variable { function, storage, .. } in &mut self.variables {
            if let Some(function) = function {
                let slots = storage.slots_mut().into_iter();
                registers[function.index()].extend(slots.filter_map(Slot::register_mut));
            }
        }
        registers
    }
}

/// A place where a run can stop.
#[derive(Clone, Copy)]
pub struct StopPoint {
    pub kind: PointKind,
    pub function: FunctionId,
    pub span: Span,
    /// The moves that the source has made by here, and the code has put off.
    pub pending_move: i64,
    /// The loops around it that a step can go over, as it does over a call.
    pub loop_depth: u32,
    /// The arrow that a UPL call fires, and its definition.
    pub arrow: Option<(ArrowId, Span)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    /// The start of a site, as a profile counts them. These are a debugger's steps.
    Site,
    /// Just before the variable is assigned or unbound.
    Write(VariableId),
    /// The end of the program, while its variables still exist.
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub usize);

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    /// The function that it is local to, if any.
    pub function: Option<FunctionId>,
    pub storage: Storage,
}

#[derive(Clone, Copy)]
pub enum Storage {
    /// An Asic number or list. A parameter is always bound, and has no flag.
    Number {
        is_bound: Option<Slot>,
        value: Slot,
    },
    Tree {
        is_bound: Slot,
        root: Slot,
        branches: Slot,
        parents: Slot,
    },
}

impl Storage {
    fn slots_mut(&mut self) -> Vec<&mut Slot> {
        match self {
            Self::Number { is_bound, value } => is_bound.iter_mut().chain([value]).collect(),
            Self::Tree { is_bound, root, branches, parents } => {
                vec![is_bound, root, branches, parents]
            }
        }
    }
}

#[derive(Clone, Copy)]
pub enum Slot {
    Global(Global),
    Register(Register),
}

impl Slot {
    fn register_mut(&mut self) -> Option<&mut Register> {
        match self {
            Self::Register(register) => Some(register),
            Self::Global(_) => None,
        }
    }
}

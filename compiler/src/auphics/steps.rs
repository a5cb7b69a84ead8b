//! A checked program: for each file, a flat list of steps for a stack of integers and trees.

use auph_vm::bytecode::{FunctionId, NameId};
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::syntax::{Command, Operator};

/// A program that has passed its checks, with all its libraries.
pub(crate) struct Program {
    /// The main file comes first, and each is a function.
    pub(super) scripts: Vec<Script>,
    pub(super) names: Names,
}

pub(super) struct Script {
    /// What a call stack calls it.
    pub(super) name: String,
    pub(super) steps: Vec<(Step, Span)>,
    /// The empty span at the end of the file.
    pub(super) end: Span,
}

impl Script {
    /// The steps of each statement, and its place.
    pub(super) fn statements(&self) -> impl Iterator<Item = (&[(Step, Span)], Span)> {
        let is_last = |(step, _): &(Step, Span)| {
            matches!(
                step,
                Step::Assign(_) | Step::Delete(_) | Step::WriteBit(_) | Step::Use(_) | Step::Run(_)
            )
        };
        self.steps.split_inclusive(is_last).map(|steps| (steps, steps[steps.len() - 1].1))
    }
}

/// Each takes its operands from the stack, the last of them on top, and leaves its result there.
pub(super) enum Step {
    Constant(i64),
    Read(NameId),
    Picture,
    Arithmetic(Operator),
    /// `:`
    Sprout,
    Lookup,
    Update,
    ReadParent,
    /// The first half of setting a parent, which leaves both operands for the second.
    Defer,
    SetParent,
    Call(Box<Call>),
    Assign(NameId),
    Delete(NameId),
    /// Drops a value, and writes a bit.
    WriteBit(bool),
    Use(Command),
    Run(FunctionId),
}

impl Step {
    pub(super) fn callee(&self) -> Option<FunctionId> {
        match self {
            Self::Call(call) => Some(call.library),
            Self::Run(library) => Some(*library),
            _ => None,
        }
    }
}

/// The expression form of a library call. The names are whole: `libcomix`, and not `x`.
pub(super) struct Call {
    pub(super) inputs: Vec<NameId>,
    pub(super) library: FunctionId,
    pub(super) output: NameId,
}

/// Things that are numbered in the order in which they are first met.
#[derive(Default)]
pub(super) struct Names {
    pub(super) list: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    pub(super) fn number(&mut self, name: &str) -> u32 {
        *self.numbers.entry_ref(name).or_insert_with(|| {
            self.list.push(name.to_owned());
            self.list.len() as u32 - 1
        })
    }

    /// Whether all files share the variable.
    pub(super) fn is_shared(&self, variable: NameId) -> bool {
        self.list[variable.0 as usize].starts_with("libcom")
    }
}

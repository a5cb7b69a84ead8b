//! Cardinalities: how many values a variable, parameter or call can have at once.

use auph_vm::bytecode::NameId;
use hashbrown::HashMap;

use super::symbols::{Call, FunctionIndex, Variable};

/// An upper bound on what a value can be. The variants form a chain: each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cardinality {
    /// The default result, zero, of a function that evaluates no bare expression.
    Nothing,
    Number,
    Finite,
    Endless,
}

/// Something that has a cardinality. Parameters and results are shared by all definitions of a
/// name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Variable(NameId),
    Parameter(Option<FunctionIndex>, usize),
    Result(FunctionIndex),
}

impl Subject {
    pub(super) fn of(variable: Variable, within: Option<FunctionIndex>) -> Self {
        match variable {
            Variable::Global(name) => Self::Variable(name),
            Variable::Parameter(index) => Self::Parameter(within, index),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Cardinalities(pub(super) HashMap<Subject, Cardinality>);

impl Cardinalities {
    pub(super) fn of(&self, subject: Subject) -> Cardinality {
        self.0.get(&subject).copied().unwrap_or(Cardinality::Nothing)
    }

    pub(super) fn of_variable(
        &self,
        variable: Variable,
        within: Option<FunctionIndex>,
    ) -> Cardinality {
        self.of(Subject::of(variable, within))
    }

    pub(super) fn of_call(&self, call: Call) -> Cardinality {
        of_call_result(self.of(Subject::Result(call.function)), call.is_digitwise)
    }
}

/// The cardinality of a call, given that of the function's result. If a digitwise call has a choice
/// at one digit, it may have one at every digit, so its result may be endless.
pub(super) fn of_call_result(cardinality: Cardinality, is_digitwise: bool) -> Cardinality {
    match (cardinality, is_digitwise) {
        (_, false) => cardinality,
        (Cardinality::Nothing | Cardinality::Number, true) => Cardinality::Number,
        (Cardinality::Finite | Cardinality::Endless, true) => Cardinality::Endless,
    }
}

//! A checked program: bodies of commands, whose expressions are flat lists of steps for a stack.

use auph_vm::adic::{Operator, Small, Unary};
use auph_vm::bytecode::{Global, NameId, NumeralId, Pools, Type};
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::shapes::Shapes;
use super::syntax::Relation;

/// A program that has passed its checks.
#[derive(Clone, Default)]
pub(crate) struct Program {
    pub(super) main: Body,
    /// Each name that is defined or called.
    pub(super) functions: Vec<Function>,
    /// By the index of its name in the pools.
    pub(super) variables: Vec<Storage>,
    /// The globals that carry a call's arguments.
    pub(super) arguments: Vec<Global>,
    pub(super) pools: Pools,
    pub(super) shapes: Shapes,
    function_ids: HashMap<String, FunctionName>,
    variable_ids: HashMap<String, NameId>,
}

/// An index into [`Program::functions`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FunctionName(pub(super) usize);

#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: String,
    pub(super) definitions: Vec<Definition>,
    /// Holds the index of the definition that is in force.
    pub(super) version: Global,
}

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) head: Span,
    pub(super) arity: usize,
    pub(super) body: Body,
}

/// The globals of a variable.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub(super) value: Global,
    pub(super) is_bound: Global,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Variable {
    Global(NameId),
    Parameter(usize),
}

#[derive(Clone, Default)]
pub(super) struct Body {
    pub(super) commands: Vec<(Command, Span)>,
    /// The empty span after its last line.
    pub(super) end: Span,
}

#[derive(Clone)]
pub(super) enum Command {
    /// If the condition is false, the run goes on at command number `otherwise`.
    If {
        condition: Condition,
        otherwise: usize,
    },
    Assign(Vec<Variable>, Alternatives),
    Input(Vec<Variable>),
    Print(Alternatives),
    /// A bare expression, or a call line.
    Evaluate(Alternatives),
    Define {
        function: FunctionName,
        version: usize,
    },
}

#[derive(Clone)]
pub(super) struct Condition {
    pub(super) sides: [Steps; 2],
    pub(super) relation: Relation,
}

/// An expression that is all one list is held as its items. Their branches share nothing, so they
/// can run one after another.
pub(super) type Alternatives = Vec<Steps>;

pub(super) type Steps = Vec<(Step, Span)>;

/// Each takes its operands from the stack, the last of them on top, and leaves its result there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Small(Small),
    Numeral(NumeralId),
    Read {
        variable: Variable,
        ties: bool,
    },
    Apply(Unary),
    Operate(Operator),
    /// Comes before the arguments of each call.
    BeginCall,
    Call(Call),
    /// Comes before the first item of a list of so many.
    BeginList(usize),
    /// Comes after each item.
    EndItem,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Call {
    pub(super) function: FunctionName,
    pub(super) arity: usize,
    pub(super) is_digitwise: bool,
    pub(super) ties: bool,
}

impl Program {
    /// Carries a call's value.
    pub(super) const RESULT: Global = Global(0);
    /// Says which function a dispatcher is to call next.
    pub(super) const NEXT: Global = Global(1);

    /// Globals are only ever added, so the entries of a session agree on them.
    pub(super) fn add_global(&mut self, kind: Type) -> Global {
        self.pools.globals.push(kind);
        Global(self.pools.globals.len() as u32 - 1)
    }

    /// Forgets the main program, and keeps all that it has named.
    pub(super) fn restart(&mut self) {
        self.main = Body::default();
        if self.pools.globals.is_empty() {
            self.pools.globals = vec![Type::Adic, Type::Int];
        }
    }

    pub(super) fn function_named(&mut self, name: &str) -> FunctionName {
        self.find_function(name).unwrap_or_else(|| {
            let (id, version) = (FunctionName(self.functions.len()), self.add_global(Type::Int));
            self.functions.push(Function {
                name: name.to_owned(),
                definitions: Vec::new(),
                version,
            });
            self.function_ids.insert(name.to_owned(), id);
            id
        })
    }

    pub(super) fn find_function(&self, name: &str) -> Option<FunctionName> {
        self.function_ids.get(name).copied()
    }

    pub(super) fn variable_named(&mut self, name: &str) -> NameId {
        self.find_variable(name).unwrap_or_else(|| {
            let id = NameId(self.variables.len() as u32);
            let storage = Storage {
                value: self.add_global(Type::Adic),
                is_bound: self.add_global(Type::Int),
            };
            self.variables.push(storage);
            self.pools.names.push(name.to_owned());
            self.variable_ids.insert(name.to_owned(), id);
            id
        })
    }

    pub(super) fn find_variable(&self, name: &str) -> Option<NameId> {
        self.variable_ids.get(name).copied()
    }

    /// What a call stack calls a function, or the main program. No function's name has a space.
    pub(super) fn name_of(&self, function: Option<FunctionName>) -> &str {
        function.map_or("top level", |function| &self.functions[function.0].name)
    }

    /// Each body, with the function that it defines.
    pub(super) fn bodies(&self) -> impl Iterator<Item = (Option<FunctionName>, &Body)> {
        let functions = (0..).map(FunctionName).zip(&self.functions);
        let definitions = functions
            .flat_map(|(id, function)| function.bodies().map(move |body| (Some(id), body)));
        [(None, &self.main)].into_iter().chain(definitions)
    }

    /// For each function, whether the main program can lead to it.
    pub(super) fn reachable(&self) -> Vec<bool> {
        let mut is_reached = vec![false; self.functions.len()];
        let mut waiting = vec![&self.main];
        while let Some(body) = waiting.pop() {
            for (Call { function, .. }, _) in body.calls() {
                if !std::mem::replace(&mut is_reached[function.0], true) {
                    waiting.extend(self.functions[function.0].bodies());
                }
            }
        }
        is_reached
    }
}

impl Function {
    pub(super) fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.definitions.iter().map(|definition| &definition.body)
    }
}

impl Body {
    pub(super) fn steps(&self) -> impl Iterator<Item = (Step, Span)> {
        self.commands.iter().flat_map(|(command, _)| command.expressions()).flatten().copied()
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = (Call, Span)> {
        self.steps().filter_map(|(step, span)| match step {
            Step::Call(call) => Some((call, span)),
            _ => None,
        })
    }
}

impl Command {
    pub(super) fn expressions(&self) -> &[Steps] {
        match self {
            Self::If { condition, .. } => &condition.sides,
            Self::Assign(_, value) | Self::Print(value) | Self::Evaluate(value) => value,
            Self::Input(_) | Self::Define { .. } => &[],
        }
    }

    /// Whether a profile counts it.
    pub(super) fn is_site(&self) -> bool {
        !matches!(self, Self::Define { .. })
    }

    /// The function, if this is a call line.
    pub(super) fn callee(&self) -> Option<FunctionName> {
        match (self, self.expressions()) {
            (Self::Evaluate(_), [steps]) => match steps.last()? {
                (Step::Call(call), _) if !call.is_digitwise => Some(call.function),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Condition {
    /// The answer, if it is two small numerals that are compared, as in the jump over an else.
    pub(super) fn constant(&self) -> Option<bool> {
        match self.sides.each_ref().map(Vec::as_slice) {
            [[(Step::Small(left), _)], [(Step::Small(right), _)]] => {
                Some((left == right) == (self.relation == Relation::Equal))
            }
            _ => None,
        }
    }
}

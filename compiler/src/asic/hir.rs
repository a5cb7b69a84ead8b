//! The checked program: bodies of commands, whose expressions are flat lists of stack operations,
//! so lowering needs no recursion.

use auph_vm::adic::{Operator, Small, Unary};
use auph_vm::bytecode::{Global, NameId, NumeralId, Pools, Type};
use auph_vm::source::Span;
use hashbrown::HashMap;

use super::ast::Relation;
use super::cardinality::Cardinalities;
use super::symbols::{Call, FunctionIndex, Variable};

#[derive(Clone, Default)]
pub(crate) struct Program {
    pub(super) main: Body,
    /// Each name that is defined or called.
    pub(super) functions: Vec<Function>,
    /// Indexed by `NameId`.
    pub(super) variables: Vec<Storage>,
    /// The globals that carry a call's arguments.
    pub(super) arguments: Vec<Global>,
    pub(super) pools: Pools,
    pub(super) cardinalities: Cardinalities,
    function_ids: HashMap<String, FunctionIndex>,
    variable_ids: HashMap<String, NameId>,
}

#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: String,
    pub(super) definitions: Vec<Definition>,
    /// The global that holds the index of the current definition.
    pub(super) version: Global,
}

#[derive(Clone)]
pub(super) struct Definition {
    pub(super) head: Span,
    pub(super) arity: usize,
    /// Their names as written.
    pub(super) parameters: Vec<String>,
    pub(super) body: Body,
}

/// The globals of a variable.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub(super) value: Global,
    pub(super) is_bound: Global,
}

#[derive(Clone, Default)]
pub(super) struct Body {
    pub(super) commands: Vec<(Command, Span)>,
    /// The empty span after its last line.
    pub(super) end: Span,
}

#[derive(Clone)]
pub(super) enum Command {
    /// If the condition is false, execution continues at the command with index `otherwise`.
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
        function: FunctionIndex,
        version: usize,
    },
}

#[derive(Clone)]
pub(super) struct Condition {
    pub(super) sides: [StackCode; 2],
    pub(super) relation: Relation,
}

/// An expression. A top-level list literal is stored as its items: their arms share nothing, so
/// they can run one after another.
pub(super) type Alternatives = Vec<StackCode>;

pub(super) type StackCode = Vec<(StackOp, Span)>;

/// Each pops its operands, of which the last is on top, and pushes its result, if any.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum StackOp {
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
    /// Comes before the first item of a list literal, and gives its length.
    BeginList(usize),
    /// Comes after each item.
    EndItem,
}

impl Program {
    /// Holds a call's result.
    pub(super) const RESULT: Global = Global(0);
    /// Selects the function that a trampoline calls next.
    pub(super) const NEXT: Global = Global(1);

    /// Globals are only ever added, so the entries of a session agree on them.
    pub(super) fn add_global(&mut self, kind: Type) -> Global {
        self.pools.globals.push(kind);
        Global(self.pools.globals.len() as u32 - 1)
    }

    /// Clears the main body, and keeps the variables and functions.
    pub(super) fn reset_main(&mut self) {
        self.main = Body::default();
        if self.pools.globals.is_empty() {
            self.pools.globals = vec![Type::Adic, Type::Int];
        }
    }

    pub(super) fn intern_function(&mut self, name: &str) -> FunctionIndex {
        self.find_function(name).unwrap_or_else(|| {
            let (id, version) = (FunctionIndex(self.functions.len()), self.add_global(Type::Int));
            self.functions.push(Function {
                name: name.to_owned(),
                definitions: Vec::new(),
                version,
            });
            self.function_ids.insert(name.to_owned(), id);
            id
        })
    }

    pub(super) fn find_function(&self, name: &str) -> Option<FunctionIndex> {
        self.function_ids.get(name).copied()
    }

    pub(super) fn intern_variable(&mut self, name: &str) -> NameId {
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

    /// A function's name in call stacks. The main body's name has a space, so no function can share
    /// it.
    pub(super) fn name_of(&self, function: Option<FunctionIndex>) -> &str {
        function.map_or("top level", |function| &self.functions[function.0].name)
    }

    /// Each body, with the function that it defines.
    pub(super) fn bodies(&self) -> impl Iterator<Item = (Option<FunctionIndex>, &Body)> {
        let functions = (0..).map(FunctionIndex).zip(&self.functions);
        let definitions = functions
            .flat_map(|(id, function)| function.bodies().map(move |body| (Some(id), body)));
        [(None, &self.main)].into_iter().chain(definitions)
    }

    /// For each function, whether it is reachable from the main body.
    pub(super) fn reachable(&self) -> Vec<bool> {
        let mut is_reached = vec![false; self.functions.len()];
        let mut worklist = vec![&self.main];
        while let Some(body) = worklist.pop() {
            for (Call { function, .. }, _) in body.calls() {
                if !std::mem::replace(&mut is_reached[function.0], true) {
                    worklist.extend(self.functions[function.0].bodies());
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
    pub(super) fn stack_ops(&self) -> impl Iterator<Item = (StackOp, Span)> {
        self.commands.iter().flat_map(|(command, _)| command.expressions()).flatten().copied()
    }

    pub(super) fn calls(&self) -> impl Iterator<Item = (Call, Span)> {
        self.stack_ops().filter_map(|(stack_op, span)| match stack_op {
            StackOp::Call(call) => Some((call, span)),
            _ => None,
        })
    }
}

impl Command {
    pub(super) fn expressions(&self) -> &[StackCode] {
        match self {
            Self::If { condition, .. } => &condition.sides,
            Self::Assign(_, value) | Self::Print(value) | Self::Evaluate(value) => value,
            Self::Input(_) | Self::Define { .. } => &[],
        }
    }

    /// Whether the command is a site in a profile.
    pub(super) fn is_site(&self) -> bool {
        !matches!(self, Self::Define { .. })
    }

    /// The function, if this is a call line.
    pub(super) fn callee(&self) -> Option<FunctionIndex> {
        match (self, self.expressions()) {
            (Self::Evaluate(_), [code]) => match code.last()? {
                (StackOp::Call(call), _) if !call.is_digitwise => Some(call.function),
                _ => None,
            },
            _ => None,
        }
    }
}

impl Condition {
    /// The condition's value if both sides are small numerals, as in the idiom for jumping over an
    /// else.
    pub(super) fn constant(&self) -> Option<bool> {
        match self.sides.each_ref().map(Vec::as_slice) {
            [[(StackOp::Small(left), _)], [(StackOp::Small(right), _)]] => {
                Some((left == right) == (self.relation == Relation::Equal))
            }
            _ => None,
        }
    }
}

//! Names for the parts of a run's state: a variable or a cell, and a way down into it.
//!
//! These are not expressions, and nothing evaluates them; they only borrow the languages' spelling.

use auph_vm::bytecode::FunctionId;
use auph_vm::debug::{DebugInfo, VariableId};
use auph_vm::debuggee::{Debuggable, TapeView};
use auph_vm::language::DataModel;
use auph_vm::source::printable;
use auph_vm::tree::{Node, Parent};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) root: Root,
    pub(crate) selectors: Vec<Selector>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    Variable(VariableId),
    Cell(i64),
    Pointer,
    /// The cells round the pointer.
    Tape,
    Dashes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Selector {
    Parent(Parent),
    Node(Node),
    /// The last level of a tree, as an array.
    Leaves,
    /// Of a list, counted from 0.
    Member(u64),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PlaceError {
    #[error("there is no variable `{0}` here")]
    NoVariable(String),
    #[error("`{0}` is no path; a path is 0 for the root, or digits: 1 for left and 2 for right")]
    BadPath(String),
    #[error("`{0}` cannot be shown; {1}")]
    Malformed(String, &'static str),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("only a variable, a node of a tree or a cell can be watched")]
pub struct Unwatchable;

fn forms(data_model: DataModel) -> &'static str {
    match data_model {
        DataModel::Tape => "give tape, pointer, dashes, cell for the current one, or cell 5",
        DataModel::Trees => "give a tree such as t, a node such as t[<12<], or a parent: t >++ 1",
        DataModel::Adic => "give a variable, or a member of a list: xs[0] is the first",
    }
}

impl Place {
    pub(crate) fn of(root: Root) -> Self {
        Self { root, selectors: Vec::new() }
    }

    /// A node replaces a node, since its path starts at the root.
    pub(crate) fn select(&self, selector: Selector) -> Self {
        let mut place = self.clone();
        place.selectors.pop_if(|last| matches!(last, Selector::Node(_) | Selector::Leaves));
        place.selectors.push(selector);
        place
    }

    pub(crate) fn check_watchable(&self) -> Result<(), Unwatchable> {
        match (self.root, self.selectors.last()) {
            (Root::Variable(_), None | Some(Selector::Node(_))) | (Root::Cell(_), _) => Ok(()),
            _ => Err(Unwatchable),
        }
    }

    /// All that can be seen from a call of `function`: its own variables, then those of all.
    pub fn all(program: &Debuggable, function: FunctionId) -> [Vec<Self>; 2] {
        let language = program.module().language.info();
        if language.data_model == DataModel::Tape {
            let dashes = language.has_arrows.then_some(Root::Dashes);
            let roots = [Root::Pointer, Root::Tape].into_iter().chain(dashes);
            return [Vec::new(), roots.map(Self::of).collect()];
        }
        [Some(function), None].map(|owner| {
            let owned = program.info().variables().filter(|(_, it)| it.function == owner);
            owned.map(|(id, _)| Self::of(Root::Variable(id))).collect()
        })
    }

    /// Reads the name of a place, as seen from a call of `function`.
    pub fn parse(
        text: &str,
        program: &Debuggable,
        function: FunctionId,
        tape: TapeView<'_>,
    ) -> Result<Self, PlaceError> {
        let data_model = program.module().language.info().data_model;
        let malformed = || PlaceError::Malformed(printable(text.trim()), forms(data_model));
        let compact: String = text.split_whitespace().collect();
        if data_model == DataModel::Tape {
            return tape_root(&compact, tape).map(Self::of).ok_or_else(malformed);
        }

        // The selectors come in only one order, so parentheses add nothing.
        let compact =
            compact.replace(['(', ')'], if data_model == DataModel::Trees { "" } else { "?" });
        let is_in_name = |it: char| it.is_alphanumeric() || matches!(it, '_' | '#');
        let (name, mut rest) =
            compact.split_at(compact.find(|it| !is_in_name(it)).unwrap_or(compact.len()));
        if name.is_empty() || name.starts_with(|it: char| it.is_ascii_digit()) {
            return Err(malformed());
        }
        let mut selectors = Vec::new();
        while let Some(key) = rest.strip_prefix(">++").filter(|_| data_model == DataModel::Trees) {
            let (key, after) = key.split_at(key.find(['>', '[']).unwrap_or(key.len()));
            match key.trim_matches('<') {
                "0" => {}
                "1" => selectors.push(Selector::Parent(Parent::First)),
                "2" => selectors.push(Selector::Parent(Parent::Second)),
                _ => return Err(malformed()),
            }
            rest = after;
        }
        if !rest.is_empty() {
            let index = rest.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
            let index = index.ok_or_else(malformed)?.trim_matches('<');
            let number: i64 = index.parse().map_err(|_| malformed())?;
            selectors.push(match data_model {
                DataModel::Trees => Selector::Node(
                    Node::at(number).ok_or_else(|| PlaceError::BadPath(index.to_owned()))?,
                ),
                _ => Selector::Member(number.try_into().map_err(|_| malformed())?),
            });
        }
        let variable = find_variable(program.info(), name, function);
        let variable = variable.ok_or_else(|| PlaceError::NoVariable(name.to_owned()))?;
        Ok(Self { root: Root::Variable(variable), selectors })
    }

    /// What [`Self::parse`] reads as this place. The leaves of a tree have the tree's name.
    pub fn name(&self, info: &DebugInfo) -> String {
        let root = match self.root {
            Root::Variable(id) => info.variable(id).name.clone(),
            Root::Cell(cell) => format!("cell {cell}"),
            Root::Pointer => "pointer".to_owned(),
            Root::Tape => "tape".to_owned(),
            Root::Dashes => "dashes".to_owned(),
        };
        self.selectors.iter().fold(root, |name, selector| match selector {
            Selector::Parent(Parent::First) => name + " >++ <1<",
            Selector::Parent(Parent::Second) => name + " >++ <2<",
            Selector::Node(node) if name.contains(' ') => format!("({name})[<{}<]", node.path()),
            Selector::Node(node) => format!("{name}[<{}<]", node.path()),
            Selector::Leaves => name,
            Selector::Member(index) => format!("{name}[{index}]"),
        })
    }
}

/// A local hides a global. `n` also finds the parameter `#n`, which an editor's hover leaves out.
fn find_variable(info: &DebugInfo, name: &str, function: FunctionId) -> Option<VariableId> {
    let find = |name: &str, owner| {
        info.variables().find(|(_, it)| it.name == name && it.function == owner).map(|(id, _)| id)
    };
    (find(name, Some(function)).or_else(|| find(name, None)))
        .or_else(|| find(&format!("#{name}"), Some(function)))
}

fn tape_root(text: &str, tape: TapeView<'_>) -> Option<Root> {
    Some(match text {
        "tape" | "cells" => Root::Tape,
        "pointer" => Root::Pointer,
        "dashes" => Root::Dashes,
        "cell" => Root::Cell(tape.pointer()),
        _ => {
            let index = ["cell", "tape", "#"].iter().find_map(|word| text.strip_prefix(word));
            let index = index.unwrap_or(text);
            let inner = index.strip_prefix('[').and_then(|it| it.strip_suffix(']'));
            Root::Cell(inner.unwrap_or(index).parse().ok()?)
        }
    })
}

//! Values as each language thinks of them: in a line, in full, and by their parts.

mod numbers;
mod tapes;
mod trees;

use std::ops::Range;

use auph_vm::adic::{InspectError, Length, Notation, NumberView};
use auph_vm::debuggee::{FrameView, TapeView, ValueView};
use auph_vm::language::Language;
use auph_vm::tree::{Levels, Node, TreeView};

use crate::places::{Place, Root, Selector};

/// The choices that hold for a whole session.
#[derive(Clone, Copy)]
pub struct Style {
    /// One of the two for base 5.
    notation: Notation,
    /// Whether the program can change the type of the cells.
    shows_cell_type: bool,
}

impl Style {
    pub(crate) fn new(language: Language, notation: Notation) -> Self {
        let notation = if notation == Notation::Decimal { Notation::Macron } else { notation };
        Self { notation, shows_cell_type: language.info().has_arrows }
    }
}

#[derive(Clone, Copy)]
pub enum Value<'a> {
    Number(NumberView<'a>),
    /// The whole tree, with its parents.
    Tree(TreeView<'a>),
    /// A node and what is below it.
    Node(TreeView<'a>, Node),
    Leaves(TreeView<'a>),
    Cell(i128),
    Pointer(i64),
    Tape(TapeView<'a>),
    Dashes(TapeView<'a>),
}

/// Each is worded to follow the place's name and "is".
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("not bound")]
    Unbound,
    #[error("deeper than the tree, which has {0} below its root")]
    TooDeep(Levels),
    #[error("past the end of a list of {0}")]
    NoMember(u64),
    #[error("off the tape, whose cells are {0} to {1}")]
    NoCell(i64, i64),
    #[error("not a part that the value has")]
    NoSuchPart,
    #[error("unknown: {0}")]
    Inspect(#[from] InspectError),
}

/// How many parts a value opens into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parts {
    None,
    /// A few.
    Named,
    /// An array, which may be very long.
    Indexed(Length),
}

/// A number in base 5 alone, or a list, as an argument of a call.
pub(crate) fn brief(value: NumberView<'_>, style: Style) -> String {
    numbers::brief(value, style.notation)
}

pub fn read<'a>(
    place: &Place,
    frame: FrameView<'a>,
    tape: TapeView<'a>,
) -> Result<Value<'a>, ReadError> {
    let root = match place.root {
        Root::Variable(id) => match frame.value(id).ok_or(ReadError::Unbound)? {
            ValueView::Number(number) => Value::Number(number),
            ValueView::Tree(tree) => Value::Tree(tree),
        },
        Root::Cell(cell) => {
            let no_cell = ReadError::NoCell(*tape.cells().start(), *tape.cells().end());
            Value::Cell(tape.get(cell).ok_or(no_cell)?)
        }
        Root::Pointer => Value::Pointer(tape.pointer()),
        Root::Tape => Value::Tape(tape),
        Root::Dashes => Value::Dashes(tape),
    };
    place.selectors.iter().try_fold(root, |value, &selector| value.select(selector))
}

impl Value<'_> {
    fn select(self, selector: Selector) -> Result<Self, ReadError> {
        Ok(match (self, selector) {
            (Self::Tree(tree), Selector::Parent(which)) => Self::Tree(tree.parent(which)),
            (Self::Tree(tree), Selector::Leaves) => Self::Leaves(tree),
            (Self::Tree(tree), Selector::Node(node)) => match tree.levels().reach(node) {
                true => Self::Node(tree, node),
                false => return Err(ReadError::TooDeep(tree.levels())),
            },
            (Self::Number(list), Selector::Member(index)) => match list.length() {
                Length::Finite(length) if index >= length => {
                    return Err(ReadError::NoMember(length));
                }
                _ => Self::Number(list.member(index)?),
            },
            _ => return Err(ReadError::NoSuchPart),
        })
    }

    /// The value of a cell or a node.
    pub(crate) fn integer(self) -> Option<i128> {
        match self {
            Self::Cell(value) => Some(value),
            Self::Node(tree, node) => tree.get(node).map(i128::from),
            _ => None,
        }
    }

    /// One short line.
    pub fn summary(self, style: Style) -> String {
        match self {
            Self::Number(number) => numbers::summary(number, style.notation),
            Self::Tree(tree) => trees::summary(tree),
            Self::Node(tree, node) => trees::node_text(tree, node),
            Self::Leaves(tree) => trees::leaves_summary(tree),
            Self::Cell(value) => tapes::cell_text(value),
            Self::Pointer(cell) => cell.to_string(),
            Self::Tape(tape) => tapes::summary(tape, style.shows_cell_type),
            Self::Dashes(tape) => tapes::dashes(tape),
        }
    }

    /// A first line like the summary, and more lines for the parts, as far as they fit a screen.
    pub fn details(self, style: Style) -> Vec<String> {
        let more = match self {
            Self::Number(number) => return numbers::details(number, style.notation),
            Self::Tape(tape) => return tapes::details(tape),
            Self::Tree(tree) => [trees::rows(tree, Node::ROOT), trees::parents(tree)].concat(),
            Self::Node(tree, node) => trees::rows(tree, node),
            _ => Vec::new(),
        };
        [vec![self.summary(style)], more].concat()
    }

    pub fn parts(self) -> Parts {
        match self {
            Self::Number(list) if list.length() != Length::Finite(1) => {
                Parts::Indexed(list.length())
            }
            Self::Leaves(tree) => Parts::Indexed(Length::Finite(1 << tree.levels().count())),
            Self::Tape(_) => Parts::Named,
            Self::Tree(tree) if tree.has_parents() || tree.levels() != Levels::NONE => Parts::Named,
            Self::Node(tree, node) if trees::children(tree, node).is_some() => Parts::Named,
            _ => Parts::None,
        }
    }

    /// The label and the place of each part, or of those in `range` if they are indexed. `place`
    /// is that of the value itself.
    pub fn open(self, place: &Place, range: Range<u64>) -> Vec<(String, Place)> {
        let indices = match self.parts() {
            Parts::Indexed(Length::Finite(length)) => range.start..range.end.min(length),
            Parts::Indexed(Length::Endless) => range,
            Parts::None | Parts::Named => 0..0,
        };
        let parts = match self {
            Self::Tape(tape) => return tapes::open(tape),
            Self::Tree(tree) => trees::open(tree),
            Self::Node(tree, node) => trees::open_node(tree, node),
            Self::Leaves(tree) => indices.filter_map(|index| trees::leaf(tree, index)).collect(),
            _ => indices.map(|index| (format!("[{index}]"), Selector::Member(index))).collect(),
        };
        parts.into_iter().map(|(label, selector)| (label, place.select(selector))).collect()
    }
}

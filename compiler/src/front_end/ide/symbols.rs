//! The things that a program names, and the places where it names them.

use auph_vm::source::{FileId, Span};

/// Two mentions name the same thing if and only if their symbols are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Symbol {
    pub(crate) kind: SymbolKind,
    /// In its canonical spelling.
    pub(crate) name: String,
    pub(crate) scope: Scope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Function,
    Parameter,
    Variable,
    /// An Auphics variable whose name starts with `libcom`.
    SharedVariable,
    Library,
    Arrow,
    /// A Brainfuck loop. It has no name, so it appears only in an outline.
    Loop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    Program,
    File(FileId),
    /// The definition whose name has this span.
    Definition(Span),
}

#[derive(Clone, Debug)]
pub struct Mention {
    /// Empty only for the definition of a library, which is the start of its file.
    pub span: Span,
    /// A variable counts as defined where it is first assigned.
    pub is_definition: bool,
    pub is_write: bool,
    pub(crate) symbol: Symbol,
}

impl Symbol {
    pub(crate) fn new(kind: SymbolKind, name: impl Into<String>, scope: Scope) -> Self {
        Self { kind, name: name.into(), scope }
    }
}

impl Mention {
    pub(crate) fn read(span: Span, symbol: Symbol) -> Self {
        Self { span, is_definition: false, is_write: false, symbol }
    }

    pub(crate) fn definition(span: Span, symbol: Symbol) -> Self {
        Self { span, is_definition: true, is_write: true, symbol }
    }
}

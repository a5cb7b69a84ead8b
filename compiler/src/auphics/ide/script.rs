//! What the indexer finds in a file, beyond what all languages have.

use std::collections::BTreeSet;

use auph_vm::source::Span;

use crate::auphics::lexer::Tokens;

#[derive(Default)]
pub(super) struct Script {
    pub(super) tokens: Tokens,
    /// The start of each statement.
    pub(super) statements: Vec<u32>,
    pub(super) calls: Vec<CallSite>,
    /// What it does with shared variables, in order of evaluation.
    pub(super) accesses: Vec<Access>,
}

/// A call of a library, in either form.
#[derive(Default)]
pub(super) struct CallSite {
    /// Such as `a/b`. `None` while it is unfinished.
    pub(super) library: Option<String>,
    pub(super) is_statement: bool,
    pub(super) inputs: Vec<Port>,
    pub(super) output: Option<Port>,
    /// Each `#` after which the name of an input belongs.
    pub(super) input_marks: Vec<Span>,
}

/// An input or the output, as a call names it.
pub(super) struct Port {
    /// Such as `libcomix`.
    pub(super) variable: String,
    pub(super) span: Span,
}

pub(super) enum Access {
    Read(String),
    Write {
        name: String,
        is_conditional: bool,
    },
    Delete(String),
    /// An index into [`Script::calls`].
    Call(usize),
}

impl Script {
    pub(super) fn callees(&self) -> BTreeSet<String> {
        self.calls.iter().filter_map(|call| call.library.clone()).collect()
    }

    pub(super) fn call_with_port(&self, name: Span) -> Option<&CallSite> {
        self.calls.iter().find(|call| call.ports().any(|port| port.span == name))
    }

    pub(super) fn call_with_mark(&self, mark: Span) -> Option<&CallSite> {
        self.calls.iter().find(|call| call.input_marks.contains(&mark))
    }
}

impl CallSite {
    pub(super) fn ports(&self) -> impl Iterator<Item = &Port> {
        self.inputs.iter().chain(&self.output)
    }
}

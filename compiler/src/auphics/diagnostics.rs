//! The checker's diagnostics. Auphics lacks many usual constructs, so most hints show the idiom to
//! use.

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use auph_vm::tree::ParentUse;

use super::text_bit::TextBits;
use crate::front_end::edits::{
    after, insert, new_last_line, remove, replacement, suggestion, surround,
};
use crate::front_end::quoting::{pluralised, quoted};

/// A context that requires a tree.
#[derive(Clone, Copy)]
pub(super) enum TreeContext<'a> {
    Variable(&'a str),
    Input,
    Brackets,
    Parents,
}

pub(super) fn integer_for_tree(
    tree_context: TreeContext<'_>,
    integer: &str,
    span: Span,
) -> Diagnostic {
    let boxed = format!("(:<0<)[<0<, {}]", quoted(integer));
    let (message, hint) = match tree_context {
        TreeContext::Variable(name) => (
            "a variable can only hold a tree",
            format!("keep the integer at the root of one: `{} = {boxed};`", quoted(name)),
        ),
        TreeContext::Input => {
            ("a library's input must be a tree", format!("keep the integer at a root: `{boxed}`"))
        }
        TreeContext::Brackets => (
            "only a tree can be indexed",
            "one path leads all the way down: `t[<12<]` is the right child of the left".to_owned(),
        ),
        TreeContext::Parents => {
            ("only a tree has parents", "index last, as in `(t >++ <1<)[<0<]`".to_owned())
        }
    };
    let boxing = matches!(tree_context, TreeContext::Variable(_) | TreeContext::Input)
        .then(|| surround("Keep the integer at the root of a tree", span, "(:<0<)[<0<, ", "]"));
    Diagnostic::error(message).at(span, "this is an integer").hint(hint).suggest(boxing)
}

pub(super) fn tree_for_integer(tree: &str, span: Span) -> Diagnostic {
    let (root, reading) = match has_bare_parents(tree) {
        true => {
            (format!("({})[<0<]", quoted(tree)), surround("Read its root", span, "(", ")[<0<]"))
        }
        false => (format!("{}[<0<]", quoted(tree)), insert(after(span, "[<0<]"))),
    };
    Diagnostic::error("expected an integer, but found a tree")
        .at(span, "this is a tree")
        .hint(format!("the integer at its root is `{root}`"))
        .suggest([reading])
}

/// Whether an expression has a `>++` outside all brackets, which binds looser than indexing.
fn has_bare_parents(expression: &str) -> bool {
    let mut depth = 0;
    expression.bytes().any(|byte| {
        depth += i32::from(matches!(byte, b'(' | b'[')) - i32::from(matches!(byte, b')' | b']'));
        depth == 0 && byte == b'>'
    })
}

pub(super) fn missing_key(tree: Span) -> Diagnostic {
    Diagnostic::error("expected the key of a parent, but found a tree")
        .at(tree, "this is a tree")
        .hint("`t >++ <3< >++ u` sets the first parent, and `t >++ <4< >++ u` the second")
}

pub(super) fn wrong_key(key: i64, usage: ParentUse, span: Span) -> Diagnostic {
    let label = match usage {
        ParentUse::Reading if ParentUse::Setting.allows(key) => "`>++` and a tree must follow",
        ParentUse::Reading => "must be 0, 1 or 2",
        ParentUse::Setting => "must be 3 or 4",
    };
    Diagnostic::error(format!("{key} is no key for {usage} a parent")).at(span, label).hint(
        "`t >++ <1<` reads the first parent and `t >++ <3< >++ u` sets it; 2 and 4, the second",
    )
}

pub(super) fn reserved(name: &str, span: Span) -> Diagnostic {
    match name {
        "auphipr" => Diagnostic::error("`auphipr` cannot be read or deleted")
            .at(span, "it holds nothing")
            .hint("assigning anything to it writes one bit of text"),
        _ => Diagnostic::error(format!("the name `{}` is reserved", quoted(name)))
            .at(span, "starts with `auph`")
            .hint("of such names, only those that start with `auphc` are variables"),
    }
}

pub(super) fn bound_twice(name: &str, second: Span, first: Span) -> Diagnostic {
    Diagnostic::error(format!("the input `{}` is bound twice", quoted(name)))
        .at(second, "bound again here")
        .at(first, "first bound here")
}

pub(super) fn unclosed_block(open: Span, end: Span) -> Diagnostic {
    Diagnostic::error("an `@` without its `_`")
        .at(open, "never closed")
        .hint("`_<0<;` ends an if, and `_c;` repeats while c is not zero; it must be in this file")
        .suggest([suggestion("Close it at the end of the file", [new_last_line(end, "_<0<;")])])
}

pub(super) fn unopened_block(close: Span) -> Diagnostic {
    Diagnostic::error("a `_` without its `@`")
        .at(close, "closes nothing")
        .hint("`@<1<;` starts a loop that runs at least once; it must be in this file")
        .suggest([remove(close, "the statement")])
}

pub(super) fn never_assigned(name: &str, read: Span) -> Diagnostic {
    Diagnostic::warning(format!("`{}` is never assigned in this file", quoted(name)))
        .at(read, "reading it will be an error")
        .hint("only names that start with `libcom` are shared between files")
}

pub(super) fn only_one_bit(bits: &TextBits, assignment: Span) -> Diagnostic {
    let padding = bits.first_digit.map(|digit| {
        let title =
            format!("Add {} to the first constant", pluralised(bits.missing_zeros, "leading zero"));
        suggestion(title, [replacement(digit, "0".repeat(bits.missing_zeros))])
    });
    Diagnostic::warning(format!("`auphipr` can only write {} in this file", u8::from(bits.odd)))
        .at(assignment, "odd and even positions give the same bit")
        .hint(format!(
            "the favourite digit is {}; add leading zeros to constants until it is 0",
            bits.favourite_digit
        ))
        .suggest(padding)
}

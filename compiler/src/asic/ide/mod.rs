//! Asic in an editor.

mod completion;
mod hover;
mod indexer;

use auph_vm::source::{FileId, Span};

use super::lexer::{Token, Tokens};
use super::lines::lines;
use crate::front_end::ide::{
    Assistant, Completions, FileIndex, Hover, IndexedFile, Query, Symbol, SymbolKind,
};
use crate::front_end::quoting::quoted;

pub(crate) struct AsicAssistant;

impl Assistant for AsicAssistant {
    fn index_file(&mut self, text: &str, file: FileId) -> FileIndex {
        indexer::index(text, file)
    }

    fn hover(&self, query: &Query<'_>) -> Option<Hover> {
        hover::hover(query)
    }

    fn complete(&self, query: &Query<'_>) -> Option<Completions> {
        completion::complete(query)
    }

    fn parse_name(&self, symbol: &Symbol, _: &str, typed: &str) -> Result<String, String> {
        let line = lines(typed, FileId(0)).next().filter(|line| line.text == typed);
        match line.map(|line| Tokens::of(&line, 0..typed.len()).kinds).as_deref() {
            Some([Token::Name]) if symbol.kind == SymbolKind::Parameter || !typed.contains('#') => {
                Ok(typed.to_owned())
            }
            Some([Token::Name]) => Err("only a parameter's name may hold `#`".to_owned()),
            Some([Token::Constant(_), ..]) => {
                Err(format!("`{}` is read as a constant, and not as a name", quoted(typed)))
            }
            _ => Err("a name is a letter or `_`, and then letters, digits and `_`".to_owned()),
        }
    }
}

/// The comment on the line where `definition` starts, or above it.
fn comment_on(file: &IndexedFile, definition: Span) -> Option<String> {
    let first_line = file.text()[definition.range()].lines().next().unwrap_or_default();
    let code = first_line.split("//").next().unwrap_or_default().trim_end();
    let span = Span { end: definition.start + code.len() as u32, ..definition };
    file.comment_on(span, |comment| comment.trim_start_matches('/'))
}

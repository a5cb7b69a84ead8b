//! UPL in an editor.

mod completion;
mod descriptions;
mod hover;
mod indexer;

use auph_vm::arrows::ArrowId;
use auph_vm::source::FileId;

use super::lexical::id_of;
use crate::front_end::ide::{Assistant, Completions, FileIndex, Hover, Query, Symbol};

pub(crate) struct UplAssistant;

impl Assistant for UplAssistant {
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
        let is_number = !typed.is_empty() && typed.bytes().all(|byte| byte.is_ascii_digit());
        let id = id_of(typed).filter(|_| is_number).ok_or("an id is one to three digits")?;
        match id == ArrowId::DEFAULT || id_of(&symbol.name) == Some(ArrowId::DEFAULT) {
            true => {
                Err("000 stands in for every arrow that is not defined, so it keeps its id"
                    .to_owned())
            }
            false => Ok(id.to_string()),
        }
    }
}

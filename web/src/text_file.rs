//! A source file as the editor holds it.

use auph_runtime::text;
use serde::{Deserialize, Serialize};

#[derive(Deserialize, Serialize)]
pub(crate) struct TextFile {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl TextFile {
    /// For the editor, which keeps a `#!` line.
    pub(crate) fn opened(name: impl Into<String>, text: &str) -> Self {
        Self { name: name.into(), text: text::with_line_feeds(without_mark(text)) }
    }

    /// As the compiler takes it.
    pub(crate) fn normalized(&self) -> String {
        text::normalize(without_mark(&self.text))
    }
}

fn without_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

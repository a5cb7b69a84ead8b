//! A client, and a small editor on top of it.

mod client;
mod editor;
mod examples;
mod text;

pub(crate) use self::client::Client;
pub(crate) use self::editor::Editor;
pub(crate) use self::examples::example_programs;
pub(crate) use self::text::{mark, with_edits};

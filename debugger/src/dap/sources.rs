//! Files and positions as the editor names them. Its columns count UTF-16 code units.

use std::fs;
use std::path::{Path, PathBuf};

use auph_vm::debuggee::Debuggable;
use auph_vm::source::{FileId, Position, SourceFile, Span};
use serde_json::{Value, json};

use super::client::Client;
use super::requests::Source;

pub(super) struct Sources<'a> {
    files: &'a [SourceFile],
    /// For each file. One that has none is given to the editor by a reference: its number from 1.
    paths: Vec<Option<PathBuf>>,
    first_line: usize,
    first_column: usize,
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).ok();
    real(one).is_some_and(|one| Some(one) == real(other))
}

impl<'a> Sources<'a> {
    pub(super) fn new(
        program: &'a Debuggable,
        paths: Vec<Option<PathBuf>>,
        client: &Client,
    ) -> Self {
        let absolute = |path: Option<PathBuf>| std::path::absolute(path?).ok();
        Self {
            files: &program.module().files,
            paths: paths.into_iter().map(absolute).collect(),
            first_line: client.first_line,
            first_column: client.first_column,
        }
    }

    pub(super) fn file(&self, id: FileId) -> &'a SourceFile {
        &self.files[id.0 as usize]
    }

    pub(super) fn find(&self, source: &Source) -> Option<FileId> {
        let index = match source.source_reference {
            Some(reference @ 1..) => Some(reference - 1).filter(|&index| index < self.files.len()),
            _ => {
                let wanted = source.path.as_deref()?;
                let is_wanted = |path: &Option<PathBuf>| {
                    path.as_ref().is_some_and(|it| is_same_file(it, wanted))
                };
                self.paths.iter().position(is_wanted)
            }
        };
        index.map(|index| FileId(index as u32))
    }

    pub(super) fn describe(&self, id: FileId) -> Value {
        let name = self.file(id).name();
        match &self.paths[id.0 as usize] {
            Some(path) => json!({ "name": name, "path": path.to_string_lossy() }),
            None => json!({ "name": name, "sourceReference": id.0 + 1 }),
        }
    }

    /// The editor's line, counted from 1.
    pub(super) fn line_from_editor(&self, line: usize) -> usize {
        line.saturating_add(1 - self.first_line)
    }

    /// The editor's column on a line, in characters from 1.
    pub(super) fn column_from_editor(&self, file: FileId, line: usize, column: usize) -> usize {
        let (wanted, mut units) = (column.saturating_sub(self.first_column), 0);
        let before = self.file(file).line(line).chars().take_while(|character| {
            units += character.len_utf16();
            units <= wanted
        });
        before.count() + 1
    }

    fn position(&self, file: FileId, offset: u32) -> (usize, usize) {
        let source = self.file(file);
        let Position { line, column } = source.position(offset);
        let units: usize = match source.line(line) {
            text if text.is_ascii() => column - 1,
            text => text.chars().take(column - 1).map(char::len_utf16).sum(),
        };
        (line - 1 + self.first_line, units + self.first_column)
    }

    /// An object with the four fields of a range.
    pub(super) fn range(&self, span: Span) -> Value {
        let (line, column) = self.position(span.file, span.start);
        let (end_line, end_column) = self.position(span.file, span.end);
        json!({ "line": line, "column": column, "endLine": end_line, "endColumn": end_column })
    }
}

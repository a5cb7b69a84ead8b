//! The disassembler.

use std::fmt;

use super::module::{Module, Pools};
use super::operand::{FunctionId, Global, NameId, NumeralId, Register, Type, WeightsId};
use crate::source::{SourceFile, Span, printable};

/// Displays a module's code, annotated with its source.
pub struct Listing<'a>(pub &'a Module);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut notes = SourceNotes::new(&self.0.files);
        for (id, function) in (0..).map(FunctionId).zip(&self.0.code.functions) {
            notes.heading(f, id, &function.name, &function.registers)?;
            for (address, instruction) in function.instructions.iter().enumerate() {
                let span = function.origins[address].span;
                notes.line(f, &format!("{address:>6}  {instruction}"), span)?;
            }
        }
        self.0.code.pools.fmt(f)
    }
}

impl fmt::Display for Pools {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self != Self::default() {
            writeln!(f)?;
        }
        for (global, kind) in (0..).map(Global).zip(&self.globals) {
            writeln!(f, "{global}: {kind}")?;
        }
        for (id, name) in (0..).map(NameId).zip(&self.names) {
            writeln!(f, "{id}: {}", printable(name))?;
        }
        for (id, weights) in (0..).map(WeightsId).zip(&self.weights) {
            writeln!(f, "{id}: {:?}", weights.0)?;
        }
        for (id, numeral) in (0..).map(NumeralId).zip(&self.numerals) {
            writeln!(f, "{id}: {numeral}")?;
        }
        Ok(())
    }
}

/// Writes lines of code with their source as a trailing comment, for bytecode and IR listings.
pub struct SourceNotes<'a> {
    files: &'a [SourceFile],
    previous: Option<Span>,
}

impl<'a> SourceNotes<'a> {
    const CODE_COLUMNS: usize = 52;
    const QUOTED_CHARACTERS: usize = 48;

    pub fn new(files: &'a [SourceFile]) -> Self {
        Self { files, previous: None }
    }

    /// Writes a function's number, name and register types.
    pub fn heading(
        &mut self,
        f: &mut fmt::Formatter<'_>,
        id: FunctionId,
        name: &str,
        registers: &[Type],
    ) -> fmt::Result {
        self.previous = None;
        if id != FunctionId::ENTRY {
            writeln!(f)?;
        }
        write!(f, "{id}: {}", printable(name))?;
        let mut first = 0;
        for run in registers.chunk_by(Type::eq) {
            let last = first + run.len() as u32 - 1;
            match first == last {
                true => write!(f, ", {} {}", Register(first), run[0])?,
                false => write!(f, ", {}-{} {}", Register(first), Register(last), run[0])?,
            }
            first = last + 1;
        }
        writeln!(f)
    }

    /// Writes a line of code, with its source unless the line above has the same or the file is
    /// not among `files`.
    pub fn line(&mut self, f: &mut fmt::Formatter<'_>, code: &str, span: Span) -> fmt::Result {
        let is_repeated = self.previous.replace(span) == Some(span);
        let Some(file) = self.files.get(span.file.0 as usize).filter(|_| !is_repeated) else {
            return writeln!(f, "{code}");
        };
        let source = file.text().map_or("", |text| &text[span.range()]);
        let mut characters = source.chars();
        let quoted: String = characters.by_ref().take(Self::QUOTED_CHARACTERS).collect();
        let words: Vec<_> = quoted.split_whitespace().collect();
        let ellipsis = if characters.next().is_some() { "…" } else { "" };
        let note = format!("{}  {}{ellipsis}", file.place(span.start), printable(&words.join(" ")));
        writeln!(f, "{code:<width$} ; {}", note.trim_end(), width = Self::CODE_COLUMNS)
    }
}

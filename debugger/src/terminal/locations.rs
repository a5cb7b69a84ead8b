//! Reads the WHERE of a command.

use auph_vm::source::{FileId, SourceFile, printable};

use super::Debugger;
use super::error::{Error, number};
use crate::sites::{self, Found};

pub(super) enum Location<'a> {
    Line { file: FileId, line: usize, column: Option<usize> },
    Name(&'a str),
}

impl Debugger<'_> {
    pub(super) fn file(&self, id: FileId) -> &SourceFile {
        &self.session.program().module().files[id.0 as usize]
    }

    /// By its name, or the end of its path, with or without its extension.
    fn find_file(&self, wanted: &str) -> Result<FileId, Error> {
        let files = &self.session.program().module().files;
        let path = format!("/{}", wanted.to_lowercase().replace('\\', "/"));
        let is_meant = |file: &SourceFile| {
            let name = format!("/{}", file.name().to_lowercase());
            let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
            name.ends_with(&path) || stem.ends_with(&path) || path.ends_with(&name)
        };
        files.iter().position(is_meant).map(|index| FileId(index as u32)).ok_or_else(|| {
            let names: Vec<_> = files.iter().map(|file| printable(file.name())).collect();
            Error::NoFile(printable(wanted), names.join(", "))
        })
    }

    /// A line without a file is in that of the chosen frame.
    pub(super) fn location<'a>(&self, text: &'a str) -> Result<Location<'a>, Error> {
        let is_number = |part: &&str| part.starts_with(|it: char| it.is_ascii_digit());
        let mut parts: Vec<_> = text.rsplitn(3, ':').map(str::trim).collect();
        let count = parts.iter().take(2).take_while(|part| is_number(part)).count();
        let numbers: Vec<usize> = parts.drain(..count).map(number).collect::<Result<_, _>>()?;
        let (line, column) = match numbers[..] {
            [] => return Ok(Location::Name(text)),
            [line] => (line, None),
            [column, line, ..] => (line, Some(column)),
        };
        parts.reverse();
        let file = match parts.is_empty() {
            true => self.frame().span.file,
            false => self.find_file(&parts.join(":"))?,
        };
        Ok(Location::Line { file, line, column })
    }

    /// With no text, the site of the chosen frame.
    pub(super) fn find_sites(&self, text: &str) -> Result<Found, Error> {
        let (program, here) = (self.session.program(), self.frame().span);
        let location = match text {
            "" => {
                let position = self.file(here.file).position(here.start);
                Location::Line {
                    file: here.file,
                    line: position.line,
                    column: Some(position.column),
                }
            }
            text => self.location(text)?,
        };
        match location {
            Location::Line { file, line, column } => sites::at_line(program, file, line, column)
                .ok_or_else(|| Error::NoSite(printable(self.file(file).name()), line)),
            Location::Name(name) => {
                sites::named(program, name).ok_or_else(|| Error::NoFunction(printable(name)))
            }
        }
    }
}

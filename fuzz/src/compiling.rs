//! Compiles arbitrary bytes. Messages must be safe to print, and code must pass the verifier.

use std::num::NonZeroU64;

use auph_compiler::{
    Analysis, LibraryError, Loader, NoLibraries, Optimization, analyse, analyse_dialect, upl,
};
use auph_runtime::report::Reporter;
use auph_runtime::text::decode;
use auph_vm::bytecode::{Verified, verify};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::dialect::{CellWidth, Dialect, EndOfInput};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;

/// Without optimisation and with it, or `None` if the program is refused.
pub type Modules = Option<[Verified; 2]>;

/// Separates Head from Quiver, and an Auphics program from the text of all its libraries.
const SEPARATOR: char = '\0';

pub fn asic(bytes: &[u8]) -> Modules {
    compile(analyse(
        Language::Asic,
        vec![SourceFile::new("main.asic", decode(bytes))],
        &mut NoLibraries,
    ))
}

pub fn auphics(bytes: &[u8]) -> Modules {
    let (main, library) = halves(bytes);
    compile(analyse(
        Language::Auphics,
        vec![SourceFile::new("main.auph", main)],
        &mut OneLibrary(library),
    ))
}

pub fn upl(bytes: &[u8]) -> Modules {
    let (head, quiver) = halves(bytes);
    compile(analyse(Language::Upl, upl::source_files(head, quiver), &mut NoLibraries))
}

/// The first byte chooses the dialect. The tape is short, so that programs reach its right end.
pub fn brainfuck(bytes: &[u8]) -> Modules {
    use CellWidth::{Bits8, Bits16, Bits32, Bits64};
    use EndOfInput::{MinusOne, Unchanged, Zero};
    let (&choice, source) = bytes.split_first()?;
    let dialect = Dialect {
        cell_width: [Bits8, Bits16, Bits32, Bits64][usize::from(choice % 4)],
        end_of_input: [Unchanged, Zero, MinusOne][usize::from(choice / 4 % 3)],
        cells: NonZeroU64::MIN.saturating_add((choice / 12).into()),
    };
    let files = vec![SourceFile::new("main.b", decode(source))];
    compile(analyse_dialect(Language::Brainfuck, dialect, files, &mut NoLibraries))
}

fn halves(bytes: &[u8]) -> (String, String) {
    let text = decode(bytes);
    let (first, second) = text.split_once(SEPARATOR).unwrap_or((&text, ""));
    (first.to_owned(), second.to_owned())
}

fn compile(Analysis { program, files, diagnostics }: Analysis) -> Modules {
    check_messages(&files, &diagnostics);
    let program = program?;
    let at_level = |level| verify(program.to_module(files.clone(), level)).unwrap();
    Some([Optimization::None, Optimization::Full].map(at_level))
}

fn check_messages(files: &[SourceFile], diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics.iter().take(20) {
        let message = Reporter::plain(files).render(diagnostic);
        assert!(message.chars().all(|c| c == '\n' || !c.is_control()), "{message:?}");
        assert!(message.lines().all(|line| line.chars().count() < 1000), "{message}");
    }
}

struct OneLibrary(String);

impl Loader for OneLibrary {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        match name.starts_with("auphlib/std/") {
            true => Err(LibraryError::Missing(Vec::new())),
            false => Ok(self.0.clone()),
        }
    }
}

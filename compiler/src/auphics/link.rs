//! Checks a file and every library that it leads to.

use auph_vm::bytecode::FunctionId;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, SourceFile, Span};

use super::check::{Findings, check};
use super::steps::{Names, Program, Script, Step};
use super::{lexer, parser};
use crate::checked::Analysis;
use crate::nesting::with_room;
use crate::quoting::quoted;

macro_rules! built_in {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("std/", $name, ".auph")))),*] };
}

/// The scripts under `||std||`.
const BUILT_IN: [(&str, &str); 8] =
    built_in!("less" "path" "pixel" "pop" "push" "putchar" "say" "spell");

/// Where libraries come from.
pub trait Loader {
    /// The text of a file such as `auphlib/a/b.auph`.
    fn load(&mut self, name: &str) -> Result<String, NotLoaded>;
}

pub enum NotLoaded {
    /// It is in none of these places.
    Missing(Vec<String>),
    /// It is there, but cannot be read for this reason.
    Unreadable(String),
}

/// The libraries that have been mentioned, as `a/b`, and where each first was.
#[derive(Default)]
pub(super) struct Libraries {
    paths: Names,
    mentions: Vec<Span>,
}

impl Libraries {
    pub(super) fn mention(&mut self, path: &str, span: Span) -> FunctionId {
        let number = self.paths.number(&lexer::segments(path).collect::<Vec<_>>().join("/"));
        self.mentions.resize(self.paths.list.len(), span);
        FunctionId(number + 1)
    }
}

pub fn analyse(main: SourceFile, loader: &mut dyn Loader) -> Analysis {
    let mut findings = Findings::default();
    let mut scripts = vec![script("main".to_owned(), &main, FileId(0), &mut findings)];
    let mut files = vec![main];
    while let Some(path) = findings.libraries.paths.list.get(files.len() - 1).cloned() {
        let mention = findings.libraries.mentions[files.len() - 1];
        let name = format!("auphlib/{path}.auph");
        let text = loader.load(&name).or_else(|failure| fall_back(&path, failure, mention));
        let text = text.map_err(|error| findings.diagnostics.push(error)).unwrap_or_default();

        let (id, file) = (FileId(files.len() as u32), SourceFile::new(name, text));
        scripts.push(script(format!("||{}", path.replace('/', "||")), &file, id, &mut findings));
        files.push(file);
    }

    let Findings { names, diagnostics, .. } = findings;
    Analysis::new(Program { scripts, names }, files, diagnostics)
}

/// Looks in the built-in library for what the loader has not found.
fn fall_back(path: &str, failure: NotLoaded, mention: Span) -> Result<String, Diagnostic> {
    let mut places = match failure {
        NotLoaded::Missing(places) => places,
        NotLoaded::Unreadable(cause) => {
            return Err(Diagnostic::error(cause).at(mention, "called here"));
        }
    };
    let standard = path.strip_prefix("std/");
    if let Some((_, text)) = BUILT_IN.iter().find(|&&(name, _)| Some(name) == standard) {
        // A checkout may have changed the line ends.
        return Ok(text.replace('\r', ""));
    }
    places.push(match standard {
        Some(_) => format!("the built-in library ({})", BUILT_IN.map(|(name, _)| name).join(", ")),
        None => "the built-in library".to_owned(),
    });
    Err(Diagnostic::error(format!("there is no library auphlib/{}.auph", quoted(path)))
        .at(mention, "not found")
        .hint(format!("--lib-dir adds a place to look; tried {}", places.join(", "))))
}

fn script(name: String, file: &SourceFile, id: FileId, findings: &mut Findings) -> Script {
    let text = file.text().unwrap_or_default();
    let end = text.trim_end().len();
    Script { name, steps: steps(text, id, findings), end: Span::new(id, end..end) }
}

fn steps(text: &str, id: FileId, findings: &mut Findings) -> Vec<(Step, Span)> {
    let tokens = lexer::lex(text, id);
    with_room(parser::depth(&tokens), || check(text, &tokens, findings)).unwrap_or_else(|error| {
        findings.diagnostics.push(error);
        Vec::new()
    })
}

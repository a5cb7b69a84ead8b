//! Checks a file and every library that it leads to.

use auph_vm::bytecode::FunctionId;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, SourceFile, Span};

use super::check::{Findings, check};
use super::steps::{Names, Program, Script, Step};
use super::{lexer, parser};
use crate::front_end::Sources;
use crate::front_end::loader::LibraryError;
use crate::front_end::nesting::with_stack_for;
use crate::front_end::quoting::quoted;

macro_rules! built_in {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("std/", $name, ".auph")))),*] };
}

/// The scripts under `||std||`.
const BUILT_IN: [(&str, &str); 8] =
    built_in!("less" "path" "pixel" "pop" "push" "putchar" "say" "spell");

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

pub(super) fn check_program(
    sources: &mut Sources<'_>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Program {
    let mut findings = Findings::default();
    let mut scripts = vec![script("main".to_owned(), sources, FileId(0), &mut findings)];
    // Checking a library may add more to the list.
    while let Some(path) = findings.libraries.paths.list.get(scripts.len() - 1).cloned() {
        let mention = findings.libraries.mentions[scripts.len() - 1];
        let name = format!("auphlib/{path}.auph");
        let text = sources.loader.load(&name).or_else(|failure| fall_back(&path, failure, mention));
        let text = text.map_err(|error| findings.diagnostics.push(error)).unwrap_or_default();

        let id = FileId(sources.files.len() as u32);
        sources.files.push(SourceFile::new(name, text));
        scripts.push(script(format!("||{}", path.replace('/', "||")), sources, id, &mut findings));
    }
    diagnostics.extend(findings.diagnostics);
    Program { scripts, names: findings.names }
}

/// Looks in the built-in library for what the loader has not found.
fn fall_back(path: &str, failure: LibraryError, mention: Span) -> Result<String, Diagnostic> {
    let mut places = match failure {
        LibraryError::Missing(places) => places,
        LibraryError::Unreadable(cause) => {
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

fn script(name: String, sources: &Sources<'_>, id: FileId, findings: &mut Findings) -> Script {
    let text = sources.text(id);
    let end = text.trim_end().len();
    Script { name, steps: steps(text, id, findings), end: Span::new(id, end..end) }
}

fn steps(text: &str, id: FileId, findings: &mut Findings) -> Vec<(Step, Span)> {
    let tokens = lexer::lex(text, id);
    with_stack_for(parser::depth(&tokens), || check(text, &tokens, findings)).unwrap_or_else(
        |error| {
            findings.diagnostics.push(error);
            Vec::new()
        },
    )
}

//! Characters that word processors and web pages put in place of the ones that were typed.

use auph_vm::bytecode::Language;
use auph_vm::diagnostic::{Diagnostic, Severity};
use auph_vm::source::SourceFile;

use crate::quoting::named;

/// Where an error is at such a character, or just before one, makes its hint say so.
pub(crate) fn point_out(diagnostics: &mut [Diagnostic], files: &[SourceFile], language: Language) {
    let is_allowed = |character| character == '÷' && language == Language::Asic;
    for error in diagnostics.iter_mut().filter(|it| it.severity == Severity::Error) {
        let Some(span) = error.span() else { continue };
        let text = files[span.file.0 as usize].text().unwrap_or_default();
        let at =
            |offset: u32| text.get(offset as usize..)?.chars().next().filter(|&it| !is_allowed(it));
        let usual = error.hint.as_deref();
        let at_start = at(span.start).and_then(|character| advice(character, usual));
        if let Some(hint) = at_start.or_else(|| remedy(at(span.end)?)) {
            error.hint = Some(hint);
        }
    }
}

fn advice(character: char, usual: Option<&str>) -> Option<String> {
    let name = named(character);
    match character {
        '“' | '”' | '„' => Some(format!("{name} is a curly quotation mark; {}", usual?)),
        _ => remedy(character),
    }
}

fn remedy(character: char) -> Option<String> {
    const FULL_WIDTH_OFFSET: u32 = '！' as u32 - '!' as u32;
    let (kind, meant) = match character {
        '−' => ("a typeset minus sign", '-'),
        '‐' | '‑' | '‒' | '–' | '—' => ("a dash", '-'),
        '×' | '·' | '⋅' | '∗' => ("a multiplication sign", '*'),
        '÷' | '∕' | '⁄' => ("a division sign", '/'),
        '‘' | '’' | '′' => ("a curly apostrophe", '\''),
        '‹' | '〈' | '⟨' => ("an angle bracket", '<'),
        '›' | '〉' | '⟩' => ("an angle bracket", '>'),
        '\u{37e}' => ("a Greek question mark", ';'),
        '！'..='～' => {
            ("a full-width character", char::from_u32(character as u32 - FULL_WIDTH_OFFSET)?)
        }
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            return Some(format!(
                "U+{:04X} is an invisible character; delete it",
                character as u32
            ));
        }
        '\0' => {
            return Some(
                "if this is UTF-16, save it as UTF-8, or with a byte-order mark".to_owned(),
            );
        }
        _ => return None,
    };
    Some(format!("{} is {kind}; write `{meant}`", named(character)))
}

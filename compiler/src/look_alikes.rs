//! Characters that word processors and web pages put in place of the ones that were typed.

use auph_vm::bytecode::Language;
use auph_vm::diagnostic::{Diagnostic, Severity};
use auph_vm::source::{SourceFile, Span};

use crate::quoting::named;

/// Where an error is at such a character, or just before one, makes its hint say so.
pub(crate) fn point_out(diagnostics: &mut [Diagnostic], files: &[SourceFile], language: Language) {
    let is_allowed = |character| character == '÷' && language == Language::Asic;
    for error in diagnostics.iter_mut().filter(|it| it.severity == Severity::Error) {
        let Some(span) = error.span() else { continue };
        let text = files[span.file.0 as usize].text().unwrap_or_default();
        let at =
            |offset: u32| text.get(offset as usize..)?.chars().next().filter(|&it| !is_allowed(it));
        if is_garbled(text, span) {
            let hint = "the file is not all valid UTF-8, so it was read as Windows-1252; save it again as UTF-8";
            error.hint = Some(hint.to_owned());
            continue;
        }
        let usual = error.hint.as_deref();
        let at_start = at(span.start).and_then(|character| advice(character, usual));
        if let Some(hint) = at_start.or_else(|| remedy(at(span.end)?)) {
            error.hint = Some(hint);
        }
    }
}

/// Whether the place touches what Windows-1252 makes of UTF-8's ÷, ≠, π, overlines or no-break space.
fn is_garbled(text: &str, span: Span) -> bool {
    const MARGIN_BYTES: usize = 8;
    let start = text.floor_char_boundary((span.start as usize).saturating_sub(MARGIN_BYTES));
    let near = &text[start..text.ceil_char_boundary(span.end as usize + MARGIN_BYTES)];
    ["Ã·", "â‰", "Ï€", "Ì„", "Ì…", "Â\u{a0}"].iter().any(|garbled| near.contains(garbled))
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

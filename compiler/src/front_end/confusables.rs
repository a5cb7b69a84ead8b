//! Hints for Unicode confusables: characters that word processors and web pages substitute for
//! ASCII ones, such as curly quotes and typeset minus signs.

use auph_vm::diagnostic::{Diagnostic, Severity, Suggestion};
use auph_vm::source::{SourceFile, Span};

use super::edits::{remove, replace};
use super::quoting::describe_char;

/// Replaces the hint and suggestions of each error whose span starts at a confusable or ends just
/// before one. Those in `valid` are part of the language's syntax.
pub(crate) fn add_hints(diagnostics: &mut [Diagnostic], files: &[SourceFile], valid: &[char]) {
    for error in diagnostics.iter_mut().filter(|it| it.severity == Severity::Error) {
        let Some(span) = error.span() else { continue };
        let text = files[span.file.0 as usize].text().unwrap_or_default();
        let at = |offset: u32| {
            let character = text.get(offset as usize..)?.chars().next()?;
            let place = Span { start: offset, end: offset + character.len_utf8() as u32, ..span };
            (!valid.contains(&character)).then_some((character, place))
        };
        if is_mojibake(text, span) {
            let hint = "the file is not all valid UTF-8, so it was read as Windows-1252; save it again as UTF-8";
            (error.hint, error.suggestions) = (Some(hint.to_owned()), Vec::new());
            continue;
        }
        let existing_hint = error.hint.as_deref();
        let at_start = at(span.start).and_then(|found| hint_at_start(found, existing_hint));
        if let Some((hint, suggestion)) = at_start.or_else(|| replacement_hint(at(span.end)?)) {
            (error.hint, error.suggestions) = (Some(hint), Vec::from_iter(suggestion));
        }
    }
}

/// A hint, and the edit that it asks for.
type Advice = (String, Option<Suggestion>);

/// Whether the span is near a UTF-8 ÷, ≠, π, overline or no-break space that was decoded as
/// Windows-1252.
fn is_mojibake(text: &str, span: Span) -> bool {
    const MARGIN_BYTES: usize = 8;
    let start = text.floor_char_boundary((span.start as usize).saturating_sub(MARGIN_BYTES));
    let near = &text[start..text.ceil_char_boundary(span.end as usize + MARGIN_BYTES)];
    ["Ã·", "â‰", "Ï€", "Ì„", "Ì…", "Â\u{a0}"].iter().any(|mojibake| near.contains(mojibake))
}

fn hint_at_start((character, span): (char, Span), existing_hint: Option<&str>) -> Option<Advice> {
    let name = describe_char(character);
    match character {
        '“' | '”' | '„' => {
            Some((format!("{name} is a curly quotation mark; {}", existing_hint?), None))
        }
        _ => replacement_hint((character, span)),
    }
}

fn replacement_hint((character, span): (char, Span)) -> Option<Advice> {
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
            let code = format!("U+{:04X}", character as u32);
            let hint = format!("{code} is an invisible character; delete it");
            return Some((hint, Some(remove(span, &code))));
        }
        '\0' => {
            let hint = "if this is UTF-16, save it as UTF-8, or with a byte-order mark";
            return Some((hint.to_owned(), None));
        }
        _ => return None,
    };
    let hint = format!("{} is {kind}; write `{meant}`", describe_char(character));
    Some((hint, Some(replace(span, &meant.to_string()))))
}

//! Asic's numbers, in base 5 and in decimal, and its lists.

use auph_vm::adic::{InspectError, Length, Notation, NumberView};

/// In characters, for a number in a summary and for one that is shown alone.
const SHORT: usize = 72;
const LONG: usize = 2000;
const MEMBERS_IN_SUMMARY: u64 = 8;
const MEMBERS_IN_DETAILS: u64 = 24;

fn is_overline(character: char) -> bool {
    character == '\u{304}'
}

/// Leaves out the middle of a long number, and says how long it is.
fn elided(text: String, max_length: usize) -> String {
    let starts: Vec<_> = text.char_indices().filter(|&(_, it)| !is_overline(it)).collect();
    if starts.len() <= max_length {
        return text;
    }
    let kept = max_length / 3;
    let (head, tail) = (&text[..starts[kept].0], &text[starts[starts.len() - kept].0..]);
    format!("{head}[{} more]{tail}", starts.len() - 2 * kept)
}

fn or_reason(text: Result<String, InspectError>) -> String {
    text.unwrap_or_else(|error| format!("<{error}>"))
}

/// Both forms, unless they are the same.
fn number(number: NumberView<'_>, notation: Notation, max_length: usize) -> String {
    let text = |notation| or_reason(number.text(notation).map(|it| elided(it, max_length)));
    let digits = text(notation);
    if !number.is_exact() {
        return digits + " (a stream)";
    }
    match text(Notation::Decimal) {
        decimal if decimal == digits => digits,
        decimal => format!("{digits} (decimal {decimal})"),
    }
}

/// How many members to show, and whether there are more.
fn shown(length: Length, most: u64) -> (u64, bool) {
    match length {
        Length::Finite(length) => (length.min(most), length > most),
        Length::Endless => (most, true),
    }
}

fn heading(length: Length) -> String {
    match length {
        Length::Finite(length) => format!("a list of {length}"),
        Length::Endless => "an endless list".to_owned(),
    }
}

pub(super) fn brief(value: NumberView<'_>, notation: Notation) -> String {
    match value.length() {
        Length::Finite(1) => or_reason(value.text(notation).map(|text| elided(text, SHORT / 3))),
        length => format!("<{}>", heading(length)),
    }
}

pub(super) fn summary(value: NumberView<'_>, notation: Notation) -> String {
    let length = value.length();
    if length == Length::Finite(1) {
        return number(value, notation, SHORT);
    }
    let (count, has_more) = shown(length, MEMBERS_IN_SUMMARY);
    let member = |index| or_reason(value.member(index).map(|member| brief(member, notation)));
    let members = (0..count).map(member).collect::<Vec<_>>().join(", ");
    match has_more {
        true => format!("({members}, …), {}", heading(length)),
        false => format!("({members})"),
    }
}

pub(super) fn details(value: NumberView<'_>, notation: Notation) -> Vec<String> {
    let length = value.length();
    if length == Length::Finite(1) {
        return vec![number(value, notation, LONG)];
    }
    let (count, has_more) = shown(length, MEMBERS_IN_DETAILS);
    let member = |index| {
        let text = value.member(index).map(|member| number(member, notation, SHORT));
        format!("[{index}] {}", or_reason(text))
    };
    let more = has_more.then(|| "…".to_owned());
    [heading(length)].into_iter().chain((0..count).map(member)).chain(more).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn eliding_keeps_each_digit_with_its_overline() {
        assert_eq!(elided("1̄2̄3̄4̄0̄1̄2̄3̄".to_owned(), 6), "1̄2̄[4 more]2̄3̄");
        assert_eq!(elided("1̄2̄3̄4̄0̄1̄".to_owned(), 6), "1̄2̄3̄4̄0̄1̄");
    }
}

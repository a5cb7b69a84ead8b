//! Lines of source, with the site that the run is at marked.

use std::ops::RangeInclusive;

use auph_vm::source::{Position, SourceFile, Span, printable};
use unicode_width::UnicodeWidthStr;

/// In characters. Of a longer line, only the part round the site is shown.
const MAX_WIDTH: usize = 96;

pub(super) fn line_count(file: &SourceFile) -> usize {
    file.text().map_or(0, |text| text.lines().count())
}

/// `current` is marked, if it starts on one of the lines.
pub(super) fn lines(
    file: &SourceFile,
    numbers: RangeInclusive<usize>,
    current: Option<Span>,
) -> Vec<String> {
    let numbers = *numbers.start().max(&1)..=line_count(file).min(*numbers.end());
    let digits = numbers.end().to_string().len().max(3);
    let marked = current.map(|span| (file.position(span.start), file.position(span.end)));
    let mut listing = Vec::new();
    for number in numbers {
        let characters: Vec<char> = file.line(number).chars().collect();
        match marked.filter(|(start, _)| start.line == number) {
            None => {
                listing.push(format!("  {number:>digits$} │ {}", part(&characters, 0, MAX_WIDTH)))
            }
            Some((start, end)) => {
                let [text, underline] = with_underline(&characters, start, end);
                listing.push(format!("→ {number:>digits$} │ {text}"));
                if text.trim().width() > underline.trim().len() {
                    listing.push(format!("  {:digits$} │ {underline}", ""));
                }
            }
        }
    }
    listing.into_iter().map(|line| line.trim_end().to_owned()).collect()
}

/// The characters from `start` to `end`, with an ellipsis for those left out at each side.
fn part(characters: &[char], start: usize, end: usize) -> String {
    let ellipsis = |is_cut| if is_cut { "…" } else { "" };
    let text: String = characters.iter().take(end).skip(start).collect();
    format!("{}{}{}", ellipsis(start > 0), printable(&text), ellipsis(end < characters.len()))
}

fn with_underline(characters: &[char], start: Position, end: Position) -> [String; 2] {
    let first = (start.column - 1).min(characters.len());
    // The window moves by halves, so that most steps leave it where it is.
    let half = MAX_WIDTH / 2;
    let skipped = match characters.len() > MAX_WIDTH {
        true => first.saturating_sub(half / 2) / half * half,
        false => 0,
    };
    let last = if end.line == start.line { end.column - 1 } else { characters.len() };
    let last = last.min(skipped + MAX_WIDTH).min(characters.len());
    let width = |to: usize| part(&characters[..to], skipped, to).width();
    let underline = " ".repeat(width(first)) + &"^".repeat((width(last) - width(first)).max(1));
    [part(characters, skipped, skipped + MAX_WIDTH), underline]
}

#[cfg(test)]
mod tests {
    use auph_vm::source::FileId;

    use super::*;

    fn marking(text: &str, site: &str) -> Vec<String> {
        let start = text.find(site).unwrap();
        let span = Span::new(FileId(0), start..start + site.len());
        lines(&SourceFile::new("main", text), 0..=9, Some(span))
    }

    #[test]
    fn an_underline_counts_columns_and_not_combining_characters() {
        assert_eq!(marking("2̄3̄ + f(1)", "f(1)"), ["→   1 │ 2̄3̄ + f(1)", "      │      ^^^^"]);
    }

    #[test]
    fn a_site_that_is_its_whole_line_needs_no_underline() {
        assert_eq!(marking("a\n  x = 1\n", "x = 1"), ["    1 │ a", "→   2 │   x = 1"]);
    }

    #[test]
    fn a_long_line_is_shown_round_the_site() {
        let listing = marking(&format!("{}.{}", "+".repeat(500), "-".repeat(500)), ".");
        let column = |line: &str, mark| line.chars().position(|it| it == mark);
        assert_eq!(column(&listing[0], '.'), column(&listing[1], '^'));
        assert!(listing[0].chars().count() < 2 * MAX_WIDTH && listing[0].ends_with('…'));
    }
}

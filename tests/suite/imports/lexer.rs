//! Splits Rust source into the tokens that matter for finding paths.

/// A token. Comments and white space yield none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// An identifier, a keyword or a number.
    Word(&'a str),
    /// `::`
    PathSeparator,
    /// A string or character literal.
    Literal,
    Punct(char),
}

use Token::{Literal, PathSeparator, Punct, Word};

/// The tokens of `source`, without the items that are compiled only for tests.
pub(super) fn tokenize(source: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut rest = source;
    while !rest.is_empty() {
        let (token, length) = next_token(rest);
        tokens.extend(token);
        rest = &rest[length..];
    }
    without_test_items(&tokens)
}

/// The token at the start of `text`, if there is one, and the number of bytes to skip.
fn next_token(text: &str) -> (Option<Token<'_>>, usize) {
    let first = text.chars().next().expect("the text is not empty");
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len());
    if first.is_whitespace() {
        (None, first.len_utf8())
    } else if text.starts_with("//") {
        (None, text.find('\n').unwrap_or(text.len()))
    } else if text.starts_with("/*") {
        (None, block_comment_length(text))
    } else if let Some(length) = raw_string_length(text, word).or_else(|| quoted_length(text)) {
        (Some(Literal), length)
    } else if word > 0 {
        (Some(Word(&text[..word])), word)
    } else if text.starts_with("::") {
        (Some(PathSeparator), 2)
    } else {
        (Some(Punct(first)), first.len_utf8())
    }
}

/// Block comments nest.
fn block_comment_length(text: &str) -> usize {
    let (mut depth, mut length) = (1, 2);
    while depth > 0 {
        match &text.as_bytes()[length..] {
            [b'/', b'*', ..] => (depth, length) = (depth + 1, length + 2),
            [b'*', b'/', ..] => (depth, length) = (depth - 1, length + 2),
            _ => length += 1,
        }
    }
    length
}

/// The length of the raw string at the start of `text`, whose first word has `prefix` bytes.
fn raw_string_length(text: &str, prefix: usize) -> Option<usize> {
    if !matches!(&text[..prefix], "r" | "br" | "cr") {
        return None;
    }
    let hashes = text[prefix..].find(|c| c != '#')?;
    let body = text[prefix + hashes..].strip_prefix('"')?;
    let closer = format!("\"{}", "#".repeat(hashes));
    Some(text.len() - body.len() + body.find(&closer)? + closer.len())
}

/// The length of the string or character literal at the start of `text`.
fn quoted_length(text: &str) -> Option<usize> {
    let mut chars = text.char_indices();
    let (_, quote) = chars.next().filter(|(_, c)| matches!(c, '"' | '\''))?;
    while let Some((index, c)) = chars.next() {
        if c == quote {
            return Some(index + 1);
        } else if c == '\\' {
            chars.next();
        } else if quote == '\'' && index == 1 && !text[1 + c.len_utf8()..].starts_with(quote) {
            return None; // A lifetime or a label.
        }
    }
    None
}

fn without_test_items<'a>(mut tokens: &[Token<'a>]) -> Vec<Token<'a>> {
    let mut kept = Vec::new();
    while let [first, rest @ ..] = tokens {
        if starts_with_cfg_test(tokens) {
            tokens = &tokens[item_length(tokens)..];
        } else {
            kept.push(*first);
            tokens = rest;
        }
    }
    kept
}

fn starts_with_cfg_test(tokens: &[Token]) -> bool {
    let condition = tokens.strip_prefix(&[Punct('#'), Punct('['), Word("cfg"), Punct('(')]);
    matches!(condition, Some([Word("test"), ..] | [Word("all"), Punct('('), Word("test"), ..]))
}

/// An item ends with a `;` or `}` of its own, or else with the group that it is in.
fn item_length(tokens: &[Token]) -> usize {
    let mut depth = 0;
    for (index, token) in tokens.iter().enumerate() {
        match (token, depth) {
            (Punct(';'), 0) | (Punct('}'), 1) => return index + 1,
            (Punct(')' | ']' | '}'), 0) => return index,
            (Punct('(' | '[' | '{'), _) => depth += 1,
            (Punct(')' | ']' | '}'), _) => depth -= 1,
            _ => {}
        }
    }
    tokens.len()
}

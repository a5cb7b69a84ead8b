//! `textDocument/semanticTokens`, for a whole document or for a range.

use std::ops::Range;

use auph_compiler::ide::Token;
use lsp_types::{
    Position, SemanticToken, SemanticTokens, SemanticTokensParams, SemanticTokensRangeParams,
};

use super::Context;
use crate::capabilities::TOKEN_TYPES;
use crate::error::RequestResult;
use crate::positions::{Lines, offset_of};

pub(crate) fn full(
    context: &Context<'_>,
    params: SemanticTokensParams,
) -> RequestResult<Option<SemanticTokens>> {
    let found = context.file_index(&params.text_document.uri)?;
    Ok(found.map(|(index, text)| encode(&index.tokens, &text, 0..text.len())))
}

pub(crate) fn in_range(
    context: &Context<'_>,
    SemanticTokensRangeParams { text_document, range, .. }: SemanticTokensRangeParams,
) -> RequestResult<Option<SemanticTokens>> {
    Ok(context.file_index(&text_document.uri)?.map(|(index, text)| {
        encode(&index.tokens, &text, offset_of(&text, range.start)..offset_of(&text, range.end))
    }))
}

/// Encodes the tokens that overlap `wanted`, each relative to the one before.
fn encode(tokens: &[Token], text: &str, wanted: Range<usize>) -> SemanticTokens {
    let (lines, mut data, mut previous) = (Lines::of(text), Vec::new(), Position::default());
    for Token { span, kind } in tokens {
        let overlaps = wanted.start < span.end as usize && (span.start as usize) < wanted.end;
        let token_type = TOKEN_TYPES.iter().position(|(known, _)| known == kind);
        let Some(token_type) = token_type.filter(|_| overlaps) else { continue };

        // Few clients accept a token that has several lines.
        let first = lines.position(span.start);
        let starts =
            [first].into_iter().chain((first.line + 1..).map(|line| Position::new(line, 0)));
        for (start, piece) in
            starts.zip(text[span.range()].split('\n')).filter(|(_, it)| !it.is_empty())
        {
            let origin = if start.line == previous.line { previous.character } else { 0 };
            data.push(SemanticToken {
                delta_line: start.line - previous.line,
                delta_start: start.character - origin,
                length: piece.encode_utf16().count() as u32,
                token_type: token_type as u32,
                token_modifiers_bitset: 0,
            });
            previous = start;
        }
    }
    SemanticTokens { result_id: None, data }
}

//! Hover: anywhere in a call or a definition, what its arrow does.

use auph_vm::arrows::ArrowId;
use auph_vm::source::Span;

use super::descriptions::{comment_on, describe_call, describe_definition};
use crate::front_end::ide::{Description, Hover, Mention, OutlineItem, Query, TokenKind};
use crate::upl::parser::parse;

pub(super) fn hover(query: &Query<'_>) -> Option<Hover> {
    let item = item_at(query)?;
    let mentions = &query.current().index.mentions;
    let mention = mentions.get(mentions.partition_point(|it| it.span.start < item.start));
    let Mention { symbol, is_definition, span, .. } =
        mention.filter(|it| it.span.end <= item.end)?;

    let arrows = || query.files.iter().flat_map(|file| &file.index.outline);
    let named = |name: &str| arrows().find(|arrow| arrow.name == name);
    let own = arrows().find(|arrow| *is_definition && arrow.name_span == *span);
    let mut description = match (own.or(named(&symbol.name)), named(&ArrowId::DEFAULT.to_string()))
    {
        (Some(arrow), _) => describe_arrow(query, arrow, ""),
        (None, Some(default)) => {
            let preface =
                format!("Arrow {} is not defined, so arrow 000 fires instead. ", symbol.name);
            describe_arrow(query, default, &preface)
        }
        (None, None) => Description::new(format!("Arrow {} is not defined.", symbol.name)),
    };
    if let [call] = parse(query.source(item), item.file, &mut Vec::new()).calls[..] {
        description.text += &format!("\n\n{}", describe_call(call.effect, call.side));
    }
    Some(description.at(item))
}

/// The call at the cursor, or the definition up to its first call.
fn item_at(query: &Query<'_>) -> Option<Span> {
    let token = query.current().index.token_at(query.cursor.offset)?;
    if token.kind == TokenKind::Comment {
        return None;
    }
    let text = query.current().text();
    let (before, after) = text.split_at(token.span.start as usize);
    let start = if after.starts_with('[') { before.len() } else { before.rfind(['[', ']'])? };
    let inside = text[start..].strip_prefix('[')?;
    let length = match inside.match_indices(['[', ']']).next() {
        Some((length, "]")) => length + 1,
        next => inside[..next.map_or(inside.len(), |(length, _)| length)].trim_end().len(),
    };
    Some(Span::new(token.span.file, start..start + 1 + length))
}

fn describe_arrow(query: &Query<'_>, arrow: &OutlineItem, preface: &str) -> Description {
    let source = query.source(arrow.span);
    let does = describe_definition(source).unwrap_or_else(|| "has an error".to_owned());
    Description::new(format!("{preface}Arrow {} {does}.", arrow.name))
        .with_code(source)
        .with_comment(comment_on(query.file(arrow.span.file), arrow))
}

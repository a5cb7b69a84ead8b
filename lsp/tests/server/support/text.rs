//! UTF-16 positions in texts, worked out independently of the server.

use serde_json::{Value, json};

pub(crate) fn position_of(text: &str, offset: usize) -> Value {
    let lines: Vec<_> = text[..offset].split('\n').collect();
    json!({ "line": lines.len() - 1, "character": lines[lines.len() - 1].encode_utf16().count() })
}

/// Panics unless the position is between two characters of the text.
fn offset_of(text: &str, position: &Value) -> usize {
    let number = |key: &str| position[key].as_u64().unwrap() as usize;
    let start: usize = text.split('\n').take(number("line")).map(|line| line.len() + 1).sum();
    let units: Vec<_> = text[start..].split('\n').next().unwrap().encode_utf16().collect();
    start + String::from_utf16(&units[..number("character")]).unwrap().len()
}

/// Applies the protocol's text edits. Panics if two overlap.
pub(crate) fn with_edits(text: &str, edits: &[Value]) -> String {
    let offset = |edit: &Value, end: &str| offset_of(text, &edit["range"][end]);
    let mut edits = edits.to_vec();
    edits.sort_by_key(|edit| offset(edit, "start"));
    let (mut edited, mut copied) = (String::new(), 0);
    for edit in &edits {
        assert!(offset(edit, "start") <= offset(edit, "end"), "{edit}");
        edited += &text[copied..offset(edit, "start")];
        edited += edit["newText"].as_str().unwrap();
        copied = offset(edit, "end");
    }
    edited + &text[copied..]
}

/// Puts `«` and `»` round each range.
pub(crate) fn mark<'a>(text: &str, ranges: impl IntoIterator<Item = &'a Value>) -> String {
    let marked = |range: &Value| {
        let inside = &text[offset_of(text, &range["start"])..offset_of(text, &range["end"])];
        json!({ "range": range, "newText": format!("«{inside}»") })
    };
    with_edits(text, &ranges.into_iter().map(marked).collect::<Vec<_>>())
}

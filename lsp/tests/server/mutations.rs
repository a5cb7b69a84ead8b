//! No truncation or mutation of an example program makes a request fail, or gives a range or an
//! edit that does not fit the text. `MUTANTS` and `SEED` lengthen the search.

use std::env;

use auph_compiler::ide::{Cursor, Index, index_file};
use auph_compiler::{NoLibraries, analyse};
use auph_runtime::audio;
use auph_vm::language::Language;
use auph_vm::source::{FileId, SourceFile, Span};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Editor, example_programs, mark};

const REQUEST_FAILED: i32 = -32803;

const FRAGMENTS: [&str; 48] = [
    "[", "]", "(", ")", "{", "}", "(|", "||)", "<", ">", ":", ";", "=", "?", "#", "$", "!", "-",
    ",", ".", "'", "\u{304}", "𝑥", "π", "≠", "−", "\u{a0}", "\u{2028}", "\0", "\n", " ", "//", "9",
    "0", "i", "print", "NOTE", "auphipr", "libcomi", "~[", "|~", "||", "@", "_", "^", ">++", "[<:",
    "f(#a)=",
];

/// With the fragments, these make texts that get further into each parser.
const WORDS: [&str; 20] = [
    "x",
    "x=",
    "f(",
    "1",
    "2",
    "e",
    "+",
    "*",
    "/",
    "|)",
    "input",
    "<1<",
    "$$",
    "||a||b",
    "].|~std|~abs.",
    "[1:",
    "i(0)",
    "O",
    "n",
    "wait",
];

const NAMES: [&str; 7] = ["x", "#y", "12", "libcomiq", "||a||b", "|", "é"];

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// Returns the offset of the change, which is where a user's cursor would be.
fn mutate(text: &mut String, rng: &mut Rng) -> usize {
    let start = text.floor_char_boundary(rng.usize(..=text.len()));
    let end = text.floor_char_boundary(start + rng.usize(..12));
    let fragment = FRAGMENTS[rng.usize(..FRAGMENTS.len())];
    match rng.u8(..6) {
        0 => text.truncate(start),
        1 => *text = text[start..end].to_owned(),
        2 => text.replace_range(start..end, ""),
        3 => text.replace_range(start..end, fragment),
        _ => text.insert_str(start, fragment),
    }
    text.floor_char_boundary(start + rng.usize(..3))
}

/// Panics if a range anywhere in the reply is reversed, outside the text, or splits a character.
fn assert_ranges_fit(editor: &Editor, name: &str, reply: &Value) {
    match reply {
        Value::Array(items) => items.iter().for_each(|item| assert_ranges_fit(editor, name, item)),
        Value::Object(fields) if fields.contains_key("start") => {
            // The built-in library is not among the editor's texts.
            editor.texts.get(name).map(|text| mark(text, [reply]));
        }
        Value::Object(fields) => {
            let name = reply["uri"].as_str().map_or(name.to_owned(), |uri| editor.name_of(uri));
            fields.values().for_each(|field| assert_ranges_fit(editor, &name, field));
        }
        _ => {}
    }
}

fn assert_index_is_in_order(text: &str) {
    for &language in Language::ALL {
        let index = index_file(language, text);
        assert!(index.tokens.iter().all(|token| !text[token.span.range()].is_empty()));
        assert!(index.tokens.is_sorted_by(|a, b| a.span.end <= b.span.start));
        assert!(index.mentions.is_sorted_by(|a, b| a.span.end <= b.span.start));
        for item in index.outline {
            assert!(item.span.start <= item.name_span.start && item.name_span.end <= item.span.end);
        }
    }
}

fn ask_everything(editor: &mut Editor, rng: &mut Rng) {
    let name = editor.cursor.0.clone();
    let diagnostics = editor.diagnostics(&name);
    assert_ranges_fit(editor, &name, &json!(diagnostics));
    editor.client.received.clear();
    for request in
        ["hover", "completion", "definition", "references", "documentHighlight", "documentSymbol"]
    {
        let reply = editor.ask(request);
        assert_ranges_fit(editor, &name, &reply);
    }
    editor.ask("foldingRange");
    editor.ask("semanticTokens/range");
    assert_eq!(editor.ask("semanticTokens/full")["data"].as_array().unwrap().len() % 5, 0);

    let everywhere =
        json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 999, "character": 0 } });
    for action in
        editor.try_ask("codeAction", json!({ "range": everywhere })).unwrap().as_array().unwrap()
    {
        assert_ne!(editor.edited(&action["edit"]), editor.texts, "{action}");
    }
    for request in ["prepareRename", "rename"] {
        match editor.try_ask(request, json!({ "newName": NAMES[rng.usize(..NAMES.len())] })) {
            Ok(edit) => _ = editor.edited(&edit),
            Err(error) => assert_eq!(error["code"], REQUEST_FAILED, "{error}"),
        }
    }
}

#[test]
fn every_request_survives_broken_programs() {
    let mut rng = Rng::with_seed(setting("SEED", 19));
    for files in example_programs() {
        let mut editor = Editor::new(&files);
        files[1..].iter().for_each(|(name, _)| editor.open(name));
        for _ in 0..setting("MUTANTS", 20) {
            let (name, original) = &files[rng.usize(..files.len())];
            let mut text = original.clone();
            let offsets: Vec<_> =
                (0..rng.usize(1..4)).map(|_| mutate(&mut text, &mut rng)).collect();
            editor.cursor = (name.clone(), offsets[offsets.len() - 1]);
            println!("{:?} in {text:?}", editor.cursor);
            editor.replace(name, &text);
            assert_index_is_in_order(&text);
            ask_everything(&mut editor, &mut rng);
        }
    }
}

/// Short texts reach the edges, such as an error at the first or last token, that mutants rarely do.
#[test]
fn every_position_of_a_short_random_text_has_answers_that_fit_it() {
    let mut rng = Rng::with_seed(setting("SEED", 19));
    let pieces = [FRAGMENTS.as_slice(), &WORDS, &WORDS].concat();
    for _ in 0..setting("MUTANTS", 20) * 25 {
        let text: String = (0..rng.usize(..9)).map(|_| pieces[rng.usize(..pieces.len())]).collect();
        println!("{text:?}");
        assert_index_is_in_order(&text);
        let assert_fits = |span: Span| assert!(text.get(span.range()).is_some(), "{span:?}");
        for &language in Language::ALL {
            let files = vec![SourceFile::new("a", &text); language.info().layout.file_count()];
            let diagnostics = analyse(language, files.clone(), &mut NoLibraries).diagnostics;
            for suggestion in diagnostics.iter().flat_map(|it| &it.suggestions) {
                let mut spans: Vec<_> = suggestion.edits.iter().map(|edit| edit.span).collect();
                spans.sort();
                assert!(spans.is_sorted_by(|a, b| a.file < b.file || a.end <= b.start));
                spans.into_iter().for_each(assert_fits);
            }
            let index = Index::new(language, files, &mut NoLibraries, audio::name);
            for offset in 0..text.len() as u32 + 2 {
                let cursor = Cursor { file: FileId(0), offset };
                let (hover, completions) = (index.hover(cursor), index.completions(cursor));
                let spans =
                    hover.map(|it| it.span).into_iter().chain(completions.map(|it| it.span));
                spans.for_each(assert_fits);
            }
        }
    }
}

#[test]
fn the_examples_themselves_have_no_diagnostics_and_no_invalid_tokens() {
    for files in example_programs() {
        let mut editor = Editor::new(&files);
        for (name, text) in &files {
            assert_eq!(editor.messages(name), [""; 0]);
            let extension = name.rsplit_once('.').map_or("upl", |(_, extension)| extension);
            let tokens = index_file(Language::from_extension(extension).unwrap(), text).tokens;
            assert!(tokens.iter().all(|token| token.kind.name() != "invalid"), "{name}");
            let covered: String = tokens.iter().map(|token| &text[token.span.range()]).collect();
            assert!(
                covered
                    .split_whitespace()
                    .flat_map(str::chars)
                    .eq(text.split_whitespace().flat_map(str::chars))
            );
        }
    }
}

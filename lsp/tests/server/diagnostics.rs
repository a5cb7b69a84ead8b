//! Diagnostics as the user types, in one file and across files.

use serde_json::{Value, json};

use crate::support::{Editor, mark};

fn marked(editor: &mut Editor, name: &str) -> String {
    let diagnostics = editor.diagnostics(name);
    mark(&editor.texts[name], diagnostics.iter().map(|it| &it["range"]))
}

fn change(line: u32, start: u32, end: u32, text: &str) -> Value {
    let position = |character| json!({ "line": line, "character": character });
    json!({ "range": { "start": position(start), "end": position(end) }, "text": text })
}

#[test]
fn each_language_reports_every_error_at_its_place() {
    for (name, expected) in [
        ("a.asic", "x = «9»\ny = (1 +«»\nprint «1 + 2 + 3»"),
        ("a.auph", "x = «<5<»;\n^PRINT «x»;\ny = «;»"),
        ("a.b", "é«]» 𝑥 «[»[]"),
        ("a.BF", "«[»"),
    ] {
        let mut editor = Editor::with_file(name, &expected.replace(['«', '»'], ""));
        assert_eq!(marked(&mut editor, name), expected);
    }
}

#[test]
fn a_diagnostic_has_its_hint_and_its_other_places() {
    let mut editor = Editor::new(&[("Head", "[1:+1]\n[1:-1]"), ("Quiver", "")]);
    let [diagnostic] = &editor.diagnostics("Head")[..] else { panic!() };
    assert_eq!(
        diagnostic["message"],
        "arrow 001 is defined twice\nHelp: give one of them another id"
    );
    assert_eq!(diagnostic["severity"], 1);
    let first = diagnostic["relatedInformation"][0]["location"].clone();
    assert_eq!(editor.marked(&[first]), ["«[1:+1]»\n[1:-1]"]);
}

#[test]
fn columns_count_utf_16_units_in_both_directions() {
    let mut editor = Editor::with_file("a.asic", "𝑥 = 1̄2̄3 + 9");
    let range = &editor.diagnostics("a.asic")[0]["range"];
    assert_eq!(
        (&range["start"]["character"], &range["end"]["character"]),
        (&json!(13), &json!(14))
    );
    editor.send_changes("a.asic", json!([change(0, 13, 14, "4̄4")]));
    assert_eq!(editor.messages("a.asic"), [""; 0]);
    editor.send_changes("a.asic", json!([change(0, 5, 9, ""), change(0, 11, 12, "7")]));
    assert_eq!(editor.messages("a.asic"), ["`4̄7` is not in base 5 (no numeral)"]);
}

#[test]
fn line_ends_a_byte_order_mark_and_a_shebang_move_nothing() {
    for (text, line, column) in [
        ("x = 1\r\ny = 2\rz = 9", 2, 4),
        ("\u{feff}x = 9", 0, 5),
        ("#!/usr/bin/env auph\r\nx = 9", 1, 4),
    ] {
        let mut editor = Editor::with_file("a.asic", text);
        let [diagnostic] = &editor.diagnostics("a.asic")[..] else { panic!("{text}") };
        assert_eq!(diagnostic["range"]["start"], json!({ "line": line, "character": column }));
        editor.send_changes("a.asic", json!([change(line, column, column + 1, "1")]));
        assert_eq!(editor.messages("a.asic"), [""; 0]);
    }
}

#[test]
fn quiver_follows_an_unsaved_head() {
    let mut editor = Editor::new(&[("head.txt", "[1:+1]"), ("Quiver", "[<:1] [<:2n]")]);
    assert_eq!(marked(&mut editor, "Quiver"), "[<:1] «[<:2n]»");
    editor.open("Quiver");
    editor.replace("head.txt", "[2:+1]");
    assert_eq!(marked(&mut editor, "Quiver"), "«[<:1]» [<:2n]");
    editor.close("head.txt");
    assert_eq!(marked(&mut editor, "Quiver"), "[<:1] «[<:2n]»");
    editor.close("Quiver");
    assert_eq!(editor.messages("Quiver"), [""; 0]);
}

#[test]
fn a_head_by_itself_is_told_that_it_needs_a_quiver() {
    let mut editor = Editor::with_file("Head", "[1:+1]");
    assert!(editor.messages("Head")[0].contains("needs a file named Quiver"));
    editor.save("Quiver", "");
    editor.client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(editor.messages("Head"), [""; 0]);
}

#[test]
fn an_error_in_a_library_shows_once_in_that_library() {
    let library = "auphlib/a/b.auph";
    let mut editor = Editor::new(&[
        ("one.auph", "||a||b;"),
        ("two.auph", "||a||b;"),
        (library, "||a||b; x = <1<;"),
    ]);
    editor.open("two.auph");
    assert_eq!(marked(&mut editor, library), "||a||b; x = «<1<»;");
    editor.open(library);
    assert_eq!(marked(&mut editor, library), "||a||b; x = «<1<»;");
    editor.replace(library, "x = :<1<;");
    assert_eq!(editor.messages(library), [""; 0]);
    editor.close(library);
    assert_eq!(editor.messages(library).len(), 1);
    editor.replace("one.auph", "");
    editor.replace("two.auph", "");
    assert_eq!(editor.messages(library), [""; 0]);
}

#[test]
fn a_library_is_found_in_a_lib_dir_or_in_an_unsaved_buffer() {
    let mut editor =
        Editor::new(&[("main.auph", "||a||b; ||a||c;"), ("shared/auphlib/a/b.auph", "")]);
    assert_eq!(marked(&mut editor, "main.auph"), "||a||b; «||a||c»;");
    editor.texts.insert("auphlib/a/c.auph".to_owned(), String::new());
    editor.open("auphlib/a/c.auph");
    assert_eq!(editor.messages("main.auph"), [""; 0]);
}

#[test]
fn a_buffer_with_no_file_is_checked_in_the_language_that_the_editor_names() {
    let mut editor = Editor::with_file("a.b", "");
    for (language, text, count) in
        [("asic", "x = 9", 1), ("auphics", "||std||say", 0), ("upl", "[1:/0]", 1)]
    {
        let uri = format!("untitled:{language}");
        let item = json!({ "uri": uri, "languageId": language, "version": 7, "text": text });
        editor.client.notify("textDocument/didOpen", json!({ "textDocument": item }));
        assert_eq!(editor.messages(&uri).len(), count, "{language}");
        let published = editor.client.received.iter().find(|it| it["params"]["uri"] == uri);
        assert_eq!(published.unwrap()["params"]["version"], 7);
    }
}

#[test]
fn brackets_too_deep_and_errors_without_number_are_survived() {
    for (name, text, count) in [
        ("a.asic", format!("x = {}1", "(".repeat(100_000)), 1),
        ("a.auph", format!("x = {};", "~[#".repeat(100_000)), 1),
        ("a.auph", "#;".repeat(50_000), 1_000),
        ("a.auph", "@<1<;".repeat(20_000) + &" ".repeat(500_000), 1_000),
        ("a.b", "[".repeat(100_000), 1_000),
        ("Quiver", "[".repeat(100_000), 2),
    ] {
        let mut editor = Editor::with_file(name, &text);
        assert_eq!(editor.diagnostics(name).len(), count, "{name}");
        editor.cursor.1 = 50_000;
        for request in ["hover", "completion", "references", "documentSymbol"] {
            editor.ask(request);
        }
    }
}

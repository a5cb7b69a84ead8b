//! Completion, which always happens in unfinished code.

use serde_json::{Value, json};

use crate::support::{Editor, with_edits};

fn items(editor: &mut Editor) -> Vec<Value> {
    editor.ask("completion")["items"].as_array().cloned().unwrap_or_default()
}

fn labels(files: &[(&str, &str)]) -> String {
    let items = items(&mut Editor::new(files));
    items.iter().map(|item| item["label"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

/// The item with this label, and the text after accepting it.
fn accept(files: &[(&str, &str)], label: &str) -> (Value, String) {
    let mut editor = Editor::new(files);
    let item = items(&mut editor).into_iter().find(|item| item["label"] == label);
    let item = item.unwrap_or_else(|| panic!("no {label} in {files:?}"));
    let text = with_edits(editor.text(), &[item["textEdit"].clone()]);
    (item, text)
}

#[test]
fn asic_offers_the_names_in_scope() {
    for (text, expected) in [
        ("x = 1\nf(#a) = 0\n‸", "x f print input i e pi"),
        ("x = 1\nf(#a b) = (x + ‸", "#a b x f i e pi"),
        ("f(#a) = ‸\ng(#b) = 0", "#a f g print input i e pi"),
        ("f(#a) = ? #a = 0 {\n  print #‸", "#a #f"),
        ("f(#a) = ? #a = 0 {\n  ‸\n}", "#a f print input i e pi"),
        ("co‸ = 1", "print input i e pi"),
        ("x = 1\nprint 1‸", ""),
        ("x = 1 // ‸", ""),
    ] {
        assert_eq!(labels(&[("a.asic", text)]), expected, "{text}");
    }
    let (item, text) =
        accept(&[("a.asic", "// Doubles.\ntwice(#a) = #a * 2\nprint 2̄3 + tw‸")], "twice");
    assert!(text.ends_with("2̄3 + twice"));
    assert_eq!(
        (&item["detail"], &item["documentation"]),
        (&json!("twice(#a)"), &json!("Doubles."))
    );
}

#[test]
fn auphics_offers_what_can_stand_at_the_cursor() {
    for (text, expected) in [
        ("x = $$; ‸", "x ^PRINT WAIT NOTE auphipr"),
        ("x = $$; y = ~[#‸", "x y"),
        ("||std||random; x = (li‸", "x libcomin libcomor libcomseed"),
        ("x = ~[#$$#‸].|~std|~less.r;", "a b"),
        ("x = ~[#$$#a, #~[#$$#n].|~std|~abs.r#‸].|~std|~less", "b"),
        ("x = ~[].|~std|~pop.‸", "item stack"),
        ("x = $$; NOTE a ‸", ""),
        ("x = $$; NOTE a ‸b;", ""),
        ("x = t[<1‸", ""),
    ] {
        assert_eq!(labels(&[("a.auph", text)]), expected, "{text}");
    }
    assert!(labels(&[("a.auph", "x = ~[#$$#‸")]).contains("kernel"));
}

#[test]
fn auphics_offers_libraries_from_every_place_and_sounds_by_name() {
    for (text, label, accepted) in [
        ("x = $$;|‸", "||my||own", "x = $$;||my||own"),
        ("||std||pu‸;", "||std||putchar", "||std||putchar;"),
        ("x = ~[].‸", "|~far|~away", "x = ~[].|~far|~away"),
        ("x = ~[].|~my|‸.r;", "|~my|~own", "x = ~[].|~my|~own.r;"),
        ("^PR‸", "^PRINT", "^PRINT"),
        ("!dog‸", "<2<", "!<2<"),
        ("!<4‸", "<47<", "!<47<"),
    ] {
        let files =
            [("a.auph", text), ("auphlib/my/own.auph", ""), ("shared/auphlib/far/away.auph", "")];
        assert_eq!(accept(&files, label).1, accepted);
    }
    assert_eq!(accept(&[("a.auph", "!dog‸")], "<2<").0["filterText"], "dog bark");
    assert_eq!(accept(&[("a.auph", "||‸")], "||std||get").0["detail"], "(array, i, levels) → (n)");
}

#[test]
fn upl_offers_each_part_of_an_item() {
    let head = "[1:+1] [2:i(0)[<:1]] [10:O(0)] [ shows it ]";
    for (quiver, expected) in [
        ("[‸]", "<: (:"),
        ("[<:‸", "001 002 010"),
        ("[(: 0‸]", "001 002 010"),
        ("[<:001‸]", "n e s w"),
        ("[<:001]‸", ""),
        ("[ see [<:‸] ]", ""),
    ] {
        assert_eq!(labels(&[("Head", head), ("Quiver", quiver)]), expected, "{quiver}");
    }
    let (item, text) = accept(&[("Head", head), ("Quiver", "[<:01‸]")], "010");
    assert_eq!(text, "[<:010]");
    assert_eq!(
        (&item["detail"], &item["documentation"]),
        (&json!("prints the cell as a character"), &json!("shows it"))
    );
    assert_eq!(labels(&[("Head", "[7:+1] [‸] [8:+1]")]), "<: (: 009:");
    assert_eq!(accept(&[("Head", "[1:!‸]")], "!U").1, "[1:!U]");
}

#[test]
fn another_language_s_trigger_opens_nothing() {
    let typed =
        |character| json!({ "context": { "triggerKind": 2, "triggerCharacter": character } });
    let mut editor = Editor::with_file("a.asic", "f(#a) = #‸");
    assert_eq!(editor.try_ask("completion", typed("!")), Ok(Value::Null));
    assert_eq!(editor.try_ask("completion", typed("#")).unwrap()["items"][0]["label"], "#a");
}

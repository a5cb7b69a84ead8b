//! Definitions, references and highlights.

use std::fs;

use serde_json::json;

use crate::support::{Editor, mark};

/// The fixture has the cursor, and marks what the request must find.
fn assert_finds(request: &str, files: &[(&str, &str)]) {
    let plain: Vec<_> =
        files.iter().map(|(name, text)| (name, text.replace(['«', '»'], ""))).collect();
    let mut expected: Vec<_> = files.iter().filter(|(_, text)| text.contains('«')).collect();
    expected.sort();
    let expected: Vec<_> = expected.iter().map(|(_, text)| text.replace('‸', "")).collect();
    let mut editor = Editor::new(&plain);
    let locations = editor.ask_list(request);
    assert_eq!(editor.marked(&locations), expected);
}

#[test]
fn asic_definitions() {
    for text in [
        "print 1̄2̄3 + ‸f(1)\nf = 2\n«f»(#a) = f\n«f»(#a) = 0",
        "print #f‸(1)\n«f»(#a) = 0",
        "print x\ninput («x», y)\nx = ‸x + 1",
        "f(#a) = 0\ng(«#a») = ? #a = 0 {\n  #a = ‸#a + 1\n}",
        "«long name» = 1\nprintlong‸name",
        "? 1 = 1 «{»\n? 0 = 1 [\n‸}\n]",
    ] {
        assert_finds("definition", &[("a.asic", text)]);
    }
}

#[test]
fn an_asic_parameter_hides_a_variable_only_in_its_body() {
    let text =
        "«‸x» = 1\nf(x) =\n  x + 1\nprint «x»\ng(x) = ? x = 0 {\n? 0 = 1 [\n}\nx\n]\nx(«x») // x";
    assert_finds("references", &[("a.asic", text)]);
}

#[test]
fn asic_navigation_works_in_unfinished_code() {
    assert_finds("references", &[("a.asic", "«f»(#a) = ? #a = {\n  y = («‸f»(#a -\ng(#b) = «f»(")]);
    assert_finds("references", &[("a.asic", "f(#a) = ? #a = 0 {\ng(«#a») = («‸#a» +")]);
}

#[test]
fn auphics_variables_are_private_to_a_file() {
    let main = "^PRINT «x»[<0<]; «x» = $$; -«‸x»; NOTE x; y = ~[#«x»#x].|~a|~b.x; «x» = («x»[";
    assert_finds("references", &[("main.auph", main), ("auphlib/a/b.auph", "x = $$;")]);
    assert_finds("definition", &[("main.auph", "-x; «x» = $$\nx = ‸x;")]);
}

#[test]
fn a_call_leads_to_the_library_and_to_its_inputs_and_outputs() {
    let name = "auphlib/a/b.auph";
    for (main, library) in [
        ("||a||‸b;", "«»libcomor = libcomin;"),
        ("x = ~[#$$#‸n].|~a|~b.r;", "libcomor = «libcomin»; x = libcomin;"),
        ("x = ~[#$$#n].|~a|~b.‸r;", "-libcomor; «libcomor» = libcomin;"),
        ("||a||b; x = ‸libcomg;", "«libcomg» = $$;"),
    ] {
        assert_finds("definition", &[("main.auph", main), (name, library)]);
    }
}

#[test]
fn an_input_is_one_symbol_only_where_its_value_flows() {
    assert_finds(
        "references",
        &[
            ("main.auph", "x = ~[#~[#$$#n].|~a|~other.r#«n»].|~a|~outer.r;"),
            ("second.auph", "«libcomin» = $$; ||a||inner;"),
            ("unrelated.auph", "libcomin = $$;"),
            ("auphlib/a/outer.auph", "libcomor = ~[].|~a|~inner.r;"),
            ("auphlib/a/inner.auph", "libcomor = ~[#«‸libcomin»#n].|~std|~abs.r;"),
            ("auphlib/a/other.auph", "libcomor = libcomin;"),
        ],
    );
}

#[test]
fn a_built_in_library_opens_as_a_file_that_cannot_be_changed() {
    let mut editor = Editor::with_file("a.auph", "x = ~[#$$#‸a].|~std|~less.r;");
    let [location] = &editor.ask_list("definition")[..] else { panic!() };
    let uri = location["uri"].as_str().unwrap();
    let path = uri.trim_start_matches(if cfg!(windows) { "file:///" } else { "file://" });
    assert!(path.ends_with("/auphlib/std/less.auph"));
    assert!(fs::metadata(path).unwrap().permissions().readonly());
    let text = fs::read_to_string(path).unwrap();
    assert!(mark(&text, [&location["range"]]).contains("«libcomia»"));
    editor.client.finish();
    assert!(!fs::exists(path).unwrap());
}

#[test]
fn upl_arrows_are_found_across_head_and_quiver() {
    assert_finds("definition", &[("Head", "[«0 7»:+7] [70:+1]"), ("Quiver", "[(:‸007n]")]);
    assert_finds(
        "references",
        &[
            ("Head", "[«‸7»:+7] [ [<:7] ] [8:i(7) [<:«07»e] [<:«7»"),
            ("Quiver", "[<:«007»] [<:8] [(:«7»x]"),
        ],
    );
}

#[test]
fn references_may_leave_out_the_definition() {
    let mut editor = Editor::with_file("a.asic", "‸x = 1\nprint x");
    let found = editor.try_ask("references", json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(editor.marked(found.unwrap().as_array().unwrap()), ["x = 1\nprint «x»"]);
}

#[test]
fn the_ends_of_a_block_lead_to_each_other() {
    assert_finds("definition", &[("a.b", "‸[>[-]<«]»")]);
    assert_finds("documentHighlight", &[("a.b", "[>«[»-«‸]»<]")]);
    assert_finds("documentHighlight", &[("a.auph", "«@»<1<; @<1<; _<0<; «‸_»<0<;")]);
    assert_finds("documentHighlight", &[("Head", "«[»1:i(0) [<:1] «‸]»")]);
}

#[test]
fn highlights_tell_writes_from_reads() {
    let mut editor = Editor::with_file("a.asic", "‸x = x\ninput x");
    let kinds: Vec<_> =
        editor.ask_list("documentHighlight").iter().map(|it| it["kind"].clone()).collect();
    assert_eq!(kinds, [3, 2, 3]);
}

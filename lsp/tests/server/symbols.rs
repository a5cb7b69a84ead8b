//! Semantic tokens, outlines and folding.

use serde_json::{Value, json};

use crate::support::{Client, Editor, with_edits};

/// The text with each token written as `type«token»`, where the type is cut to three letters.
fn coloured(editor: &mut Editor, request: &str, params: Value) -> String {
    let result = Client::start(Vec::new()).request("initialize", json!({})).unwrap();
    let types = &result["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"];
    let data: Vec<usize> =
        serde_json::from_value(editor.try_ask(request, params).unwrap()["data"].take()).unwrap();
    let (mut line, mut column, mut edits) = (0, 0, Vec::new());
    for token in data.chunks(5) {
        (line, column) =
            (line + token[0], if token[0] == 0 { column + token[1] } else { token[1] });
        let opening = format!("{}«", &types[token[3]].as_str().unwrap()[..3]);
        for (character, text) in [(column, opening.as_str()), (column + token[2], "»")] {
            let position = json!({ "line": line, "character": character });
            edits.push(json!({ "range": { "start": position, "end": position }, "newText": text }));
        }
    }
    with_edits(editor.text(), &edits)
}

#[test]
fn tokens_are_classified_in_unfinished_code() {
    for (name, text, expected) in [
        (
            "a.asic",
            "f(a) = ? a ≠ 1̄2̄3 { // 𝑥\nprint𝑥 + #f(2pi 9",
            "fun«f»(par«a») ope«=» key«?» par«a» ope«≠» num«1̄2̄3» key«{» com«// 𝑥»\n\
             key«print»var«𝑥» ope«+» ope«#»fun«f»(num«2»enu«pi» 9",
        ),
        (
            "a.auph",
            "NOTE é\n\nb; auphipr = ~[#x#n].|~a|~b.r >++ <1<\n@libcomin[$$",
            "com«NOTE é»\n\ncom«b;» key«auphipr» ope«=» ~[#var«x»#par«n»].nam«|~a|~b».par«r» ope«>++» num«<1<»\n\
             key«@»par«libcomin»[enu«$$»",
        ),
        (
            "Head",
            "[ a [b] ] [1:+2 0] [2:i(0) [(:1n] x [<:",
            "com«[ a [b] ]» [fun«1»:ope«+»num«2 0»] [fun«2»:key«i»(num«0») [key«(»:fun«1»enu«n»] x [key«<»:",
        ),
        ("a.b", "++ é [>.", "ope«++» com«é» key«[»var«>»fun«.»"),
    ] {
        let mut editor = Editor::with_file(name, text);
        assert_eq!(coloured(&mut editor, "semanticTokens/full", json!({})), expected);
    }
}

#[test]
fn a_range_gives_only_its_tokens() {
    let range =
        json!({ "start": { "line": 1, "character": 0 }, "end": { "line": 2, "character": 0 } });
    let mut editor = Editor::with_file("a.asic", "1\n2\n3");
    assert_eq!(
        coloured(&mut editor, "semanticTokens/range", json!({ "range": range })),
        "1\nnum«2»\n3"
    );
}

#[test]
fn the_outline_has_each_definition() {
    for (name, marked, names) in [
        ("a.asic", "«x = 1»\nx = 2\n«f(#a) = ? #a = 0 {\n}»\n«g() = ? 1»", ["x", "f", "g"]),
        (
            "a.auph",
            "«x = $$;» x = x; «libcomor = x;» !«libcomin»[<0<];",
            ["x", "libcomor", "libcomin"],
        ),
        ("Head", "«[1:+1]» «[20:i(0)\n[<:1]\n]» «[3:»", ["001", "020", "003"]),
        ("a.b", "+«[-]» «[> a [-]]» «[]»", ["[-]", "[>[-]]", "[]"]),
    ] {
        let mut editor = Editor::with_file(name, &marked.replace(['«', '»'], ""));
        let symbols = editor.ask_list("documentSymbol");
        assert_eq!(editor.marked(&symbols), [marked]);
        assert_eq!(symbols.iter().map(|symbol| &symbol["name"]).collect::<Vec<_>>(), names);
    }
}

#[test]
fn an_older_client_gets_a_flat_outline() {
    let mut editor = Editor::with_capabilities(&[("a.asic", "f() = 1")], json!({}));
    let location = editor.ask("documentSymbol")[0]["location"].take();
    assert_eq!(editor.marked(&[location]), ["«f() = 1»"]);
}

#[test]
fn the_workspace_is_searched_once_with_its_closed_libraries() {
    let files =
        [("a.auph", "sum = $$;"), ("b.auph", "x = $$;"), ("auphlib/a/b.auph", "libcomosum = $$;")];
    let mut editor = Editor::new(&files);
    editor.open("b.auph");
    let found = editor.client.request("workspace/symbol", json!({ "query": "SUM" })).unwrap();
    let locations: Vec<_> =
        found.as_array().unwrap().iter().map(|it| it["location"].clone()).collect();
    assert_eq!(editor.marked(&locations), ["«sum» = $$;", "«libcomosum» = $$;"]);
}

#[test]
fn a_block_folds_up_to_its_last_line() {
    let mut editor = Editor::with_file("a.auph", "@<1<;\n@<1<; _<0<;\n-x;\n_<0<;");
    assert_eq!(editor.ask("foldingRange"), json!([{ "startLine": 0, "endLine": 2 }]));
}

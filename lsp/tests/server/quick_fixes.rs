//! Each quick fix is applied, and must leave a program with no diagnostics.

use serde_json::json;

use crate::support::Editor;

/// Applies the first fix at the cursor, and compares all the files with `expected`, by name.
fn assert_fixes(files: &[(&str, &str)], expected: &[&str]) {
    let mut editor = Editor::new(files);
    let actions = editor.ask_list("codeAction");
    let action = actions.first().unwrap_or_else(|| panic!("no fix for {files:?}"));
    let fixed: Vec<_> = editor.edited(&action["edit"]).into_iter().collect();
    assert_eq!(fixed.iter().map(|(_, text)| text).collect::<Vec<_>>(), expected);

    let mut editor = Editor::new(&fixed);
    for (name, _) in &fixed {
        assert_eq!(editor.messages(name), [""; 0], "{fixed:?}");
    }
}

#[test]
fn auphics() {
    for (before, after) in [
        ("x = <5<;", "x = (:<0<)[<0<, <5<];"),
        ("x = ~[#<1< + <2<#n].|~std|~not.r;", "x = ~[#(:<0<)[<0<, <1< + <2<]#n].|~std|~not.r;"),
        ("^PRINT $$;", "^PRINT $$[<0<];"),
        ("^PRINT $$ >++ (<1<);", "^PRINT ($$ >++ (<1<))[<0<];"),
        ("^PRINT <1<\n^PRINT <2<;", "^PRINT <1<;\n^PRINT <2<;"),
        ("^PRINT <1<", "^PRINT <1<;"),
        ("^PRINT (<1< + <2<;", "^PRINT (<1< + <2<);"),
        ("^PRINT 53;", "^PRINT <53<;"),
        ("^PRINT < 53 >;", "^PRINT <53<;"),
        ("^PRINT -<5<;", "^PRINT <-5<;"),
        ("^PRINT <1< – <2<;", "^PRINT <1< - <2<;"),
        ("^PRINT\u{200b} <1<;", "^PRINT <1<;"),
        ("print <1<;", "^PRINT <1<;"),
        ("PRINT <1<;", "^PRINT <1<;"),
        ("^print <1<;", "^PRINT <1<;"),
        ("wait <1<;", "WAIT <1<;"),
        ("myTree = $$;", "mytree = $$;"),
        ("x = $;", "x = $$;"),
        ("t = $$; t[<1<] = <5<;", "t = $$; t = t[<1<, <5<];"),
        ("// one; two\nx = $$;", "NOTE one, two;\nx = $$;"),
        ("NOTE unfinished\n", "NOTE unfinished;\n"),
        ("|~std|~say;", "||std||say;"),
        ("x = ~[].||std||not.r;", "x = ~[].|~std|~not.r;"),
        ("@<1<;\n", "@<1<;\n_<0<;\n"),
        ("_<1<;", ""),
        ("auphipr = <-88<;", "auphipr = <-00088<;"),
    ] {
        assert_fixes(&[("a.auph", before)], &[after]);
    }
}

#[test]
fn asic() {
    let long = "1".repeat(70);
    let (chain, grouped) = (format!("print {long} + 2 * 3"), format!("print {long} + (2 * 3)"));
    for (before, after) in [
        ("print 2̄3 + 19", "print 2̄3 + 34"),
        (&chain, &grouped),
        ("print -1", "print !1"),
        ("print 2 ** 3", "print 2 ^ 3"),
        ("print 2 × 3", "print 2 * 3"),
        ("print 1, 2", "print (1, 2)"),
        ("print (|(1 + 2", "print (|(1 + 2)|)"),
        ("print 2(1 + 1)", "print 2 * (1 + 1)"),
        ("print 1;", "print 1"),
        ("$x = 1", "x = 1"),
        ("x = 1\n‸print 2x", "x = 1\nprint 2 * x"),
        ("x = 1\n‸print x(2)", "x = 1\nprint x * (2)"),
        ("print f(1 2)\n", "print f(1 2)\nf(#x1 #x2) = 0\n"),
        ("print f(1, (2, 3),4)\nf(a b c) = 0", "print f(1 (2, 3) 4)\nf(a b c) = 0"),
        ("print f(|(1)|)\nf(a) = 0", "print f((|(1)|))\nf(a) = 0"),
        ("? 1 == 1 {\n}", "? 1 = 1 {\n}"),
        ("? 1 = 1\n}", "? 1 = 1 {\n}"),
        ("x = 1\n‸x = 1 {\n}", "x = 1\n? x = 1 {\n}"),
        ("? 1 = 1 { print 1\n}", "? 1 = 1 {\nprint 1\n}"),
        ("? 1 = 1 {\n ‸ print 1 }", "? 1 = 1 {\n  print 1\n  }"),
        ("? 1 = 1 [\n  print 1\n", "? 1 = 1 [\n  print 1\n]\n"),
        ("}", ""),
        ("f(x) = ? x = 0 {\n  x = x + 1\n}\nx = 1", "f(#x) = ? #x = 0 {\n  #x = #x + 1\n}\nx = 1"),
        ("printer = 1\ner = 1\n‸printer + 1", "printer = 1\ner = 1\n(printer + 1)"),
    ] {
        assert_fixes(&[("a.asic", before)], &[after]);
    }
}

#[test]
fn upl_in_one_file() {
    for (before, after) in [
        ("[1:+1] adds one", "[1:+1] [ adds one ]"),
        ("[1:+1] 1 more", "[1:+1] [ Note: 1 more ]"),
        ("[ 3 times ]", "[ Note: 3 times ]"),
        ("[(aside)]", "[Note: (aside)]"),
        ("[ open\n[1:+1]", "[ open ]\n[1:+1]"),
        ("[1:+1]]", "[1:+1]"),
        ("[1:+1 [2:+1]", "[1:+1] [2:+1]"),
        ("[1+1]", "[1:+1]"),
        ("[1:+]", "[1:+1]"),
        ("[1:/0]", "[1:*0]"),
        ("[1:o(0)]", "[1:O(0)]"),
        ("[1:O1]", "[1:O(1)]"),
        ("[1:O(1]", "[1:O(1)]"),
        ("[1:!u8]", "[1:!U8]"),
        ("[1:i(+0)]", "[1:i(0)]"),
        ("[1:i(0) [<1]]", "[1:i(0) [<:1]]"),
        ("[1:i(0) [<:2]\n[ next ]\n[2:-1]", "[1:i(0) [<:2] ]\n[ next ]\n[2:-1]"),
        ("[1:+1] [1:+2] [2:+3]", "[1:+1] [003:+2] [2:+3]"),
    ] {
        assert_fixes(&[("Head", before), ("Quiver", "")], &[after, ""]);
    }
}

#[test]
fn upl_across_files() {
    assert_fixes(&[("Head", "[1:+1]\n"), ("Quiver", "‸[<:7]")], &["[1:+1]\n[007:+1]\n", "[<:7]"]);
    assert_fixes(&[("Head", ""), ("Quiver", "‸[1:+1][<:1]")], &["[1:+1]", "[<:1]"]);
    assert_fixes(&[("Head", "[1:+1][(:1n]"), ("Quiver", "[<:1]")], &["[1:+1]", "[<:1]\n[(:1n]"]);
}

#[test]
fn brainfuck() {
    assert_fixes(&[("a.b", "+]+")], &["++"]);
    let mut editor = Editor::with_file("a.b", "+[- the end");
    let actions = editor.ask_list("codeAction");
    assert_eq!(editor.edited(&actions[1]["edit"])["a.b"], "+[-] the end");
}

#[test]
fn only_the_fixes_on_the_cursor_s_line_are_offered_and_the_nearest_first() {
    let mut editor = Editor::with_file("a.auph", "!1; !‸2;\n!3;");
    let titles: Vec<_> =
        editor.ask_list("codeAction").iter().map(|it| it["title"].clone()).collect();
    assert_eq!(titles, ["Write `<2<`", "Write `<1<`"]);
    let refactorings = json!({ "context": { "diagnostics": [], "only": ["refactor"] } });
    assert_eq!(editor.try_ask("codeAction", refactorings), Ok(json!([])));
}

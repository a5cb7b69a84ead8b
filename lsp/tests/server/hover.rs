//! Hover.

use auph_compiler::{NoLibraries, Optimization, analyse};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use serde_json::json;

use crate::support::Editor;

fn text_of(editor: &mut Editor) -> String {
    editor.ask("hover")["contents"]["value"].as_str().unwrap_or_default().to_owned()
}

fn assert_says(name: &str, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let said = text_of(&mut Editor::with_file(name, text));
        assert!(
            said.contains(expected) && said.is_empty() == expected.is_empty(),
            "{text}: {said}"
        );
    }
}

#[test]
fn an_asic_numeral_has_its_decimal_value() {
    assert_says(
        "a.asic",
        &[
            ("‸1 0 0", "`100` is 25 in decimal."),
            ("1̄2̄3 + ‸2̄3", "`2̄3` is 1/2 in decimal. It is also written `2'3`."),
            ("print 44'‸43", "`44'43` is -2 in decimal. It is also written `4̄3` or `4'3`."),
            ("x = (‸12'3 +", "is 37/24 in"),
            ("‸1000000000000000000000000000000", "is 931322574615478515625 in"),
            ("‸19", ""),
            ("1 // ‸12", ""),
        ],
    );
}

#[test]
fn an_asic_name_shows_its_definition_and_whether_it_is_a_list() {
    let mut editor = Editor::with_file(
        "a.asic",
        "// Not this.\n\n// Both *signs*.\nf(#a) = (#a, !#a)\nx = ‸f(1)",
    );
    let expected =
        "```asic\nf(#a) = (#a, !#a)\n```\n\nA function that may give a list.\n\nBoth \\*signs\\*.";
    assert_eq!(text_of(&mut editor), expected);
    assert_says(
        "a.asic",
        &[
            ("f(#a) = (0, 1)\n‸x = #f(0)", "may hold an endless list"),
            (
                "x = 1 // the start\nprint ‸x",
                "one number. It is first assigned on line 1.\n\nthe start",
            ),
            ("x = (1, 2) +\nprint ‸x", "A global variable. It"),
            ("f(#a #b) = ‸#b", "A parameter of `f(#a #b)`."),
            ("‸f() = 1\nf() = 2", "It has 2 definitions"),
            ("1 ‸& 2", "ab modulo 5"),
            ("? 1 = 2 {\n\n‸}", "on line 1 is false, the run goes on after the `}` on line 3"),
        ],
    );
}

#[test]
fn an_auphics_constant_is_explained_by_its_place() {
    assert_says(
        "a.auph",
        &[
            ("x = t[‸<122<, <1<];", "left, right, right. It leads to node 3 of the 8 on level 3"),
            ("!t[‸<0<]", "the root"),
            ("!t[‸<13<]", "no path"),
            ("!t[‸<111112111121<", "row 1, column 2"),
            ("!‸<2<;", "Sound 2: dog bark."),
            ("!‸<47< + n[<0<];", "Sound 47: number 0."),
            ("!‸<58<;", "no sound 58"),
            ("x = :‸<3<;", "3 levels below its root and 8 leaves"),
            ("x = t >++ ‸<4< >++ u;", "sets the second parent"),
            ("WAIT ‸<1500<;", "1.5 s"),
            ("x = t[<0<, ‸<72<];", "`H`"),
            ("x = t[‸<2< * i[<0<]];", ""),
        ],
    );
}

#[test]
fn auphipr_shows_the_bit_that_the_compiler_writes() {
    let statements = ["NOTE 9;", "||std||abs", "||std||abs;", "@<1<; _<0<;", "-x;", ""];
    for (before, constant) in
        statements.iter().flat_map(|it| ["<000<", "<1111<", "<7777<"].map(|n| (it, n)))
    {
        let text = format!("{before} ‸auphipr = {constant};");
        let file = SourceFile::new("a.auph", text.replace('‸', ""));
        let program = analyse(Language::Auphics, vec![file], &mut NoLibraries).program.unwrap();
        let listing = program.to_ir(Optimization::None).to_string();
        let bit = listing.lines().find(|line| line.contains("bit")).unwrap();
        let expected = format!("Writes the bit {}", u8::from(bit.contains("true")));
        assert_says("a.auph", &[(&text, &expected)]);
    }
}

#[test]
fn each_standard_library_shows_the_inputs_and_outputs_that_the_manual_gives() {
    let manual = include_str!("../../../docs/auphics-library.md");
    let sorted = |cell: &str| {
        let mut names: Vec<_> = cell.split(',').map(|name| name.trim().to_owned()).collect();
        names.sort();
        names
    };
    let (mut editor, mut count) = (Editor::with_file("a.auph", ""), 0);
    for row in manual.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = row.split('|').skip(1).take(3).map(sorted).collect();
        for script in &cells[0] {
            editor.replace("a.auph", &format!("||std||{};", script.trim_matches('`')));
            let expected =
                format!("Inputs: {}. Outputs: {}.", cells[1].join(", "), cells[2].join(", "));
            let said = text_of(&mut editor);
            assert!(said.contains(&expected), "{script}: {expected}\n{said}");
            count += 1;
        }
    }
    assert_eq!(count, 32);
}

#[test]
fn auphics_names() {
    assert_says(
        "a.auph",
        &[
            (
                "x = ~[].|~std|~‸random.r;",
                "It also uses `libcomseed`.\n\nThe output r is a pseudo-random",
            ),
            ("x = ~[#x#‸n].|~std|~abs.r;", "reads it as `libcomin`"),
            ("x = ~[#x#‸m].|~std|~abs.r;", "never reads `libcomim`"),
            ("x = ~[#x#n].|~std|~abs.‸s;", "never assigns `libcomos`"),
            (
                "NOTE A picture;\nx = $$;\n-‸x;",
                "x = $$;\n```\n\nA variable that is private to one call of this file.\n\nA picture",
            ),
            ("@<1<;\n‸_<0<;", "`@` on line 1"),
        ],
    );
}

#[test]
fn a_upl_call_shows_its_arrow_and_what_its_dash_destroys() {
    let head = "[0:!S8]\n[ Counts down. ]\n[1:i(-1)\n  [<:2]\n]\n[2:-1] [ less one ]";
    let hover = |quiver| text_of(&mut Editor::new(&[("Head", head), ("Quiver", quiver)]));
    assert_eq!(
        hover("[<:2][‸(:1n]"),
        "```upl\n[1:i(-1)\n  [<:2]\n]\n```\n\nArrow 001 repeats its calls until the cell is -1.\n\n\
         This call is a dash from the north. When it has finished, those of the next 10 launches \
         that come from the south are destroyed.\n\nCounts down."
    );
    assert!(hover("[<:2‸]").ends_with(
        "from the cell.\n\nThis call comes from a side that the seed picks.\n\nless one"
    ));
    assert!(
        hover("[<:‸9")
            .contains("000 fires instead. Arrow 000 makes every cell a signed 8-bit integer.")
    );
    assert_eq!(hover("[ [<:‸2] ]"), "");
    assert_says(
        "Head",
        &[("[1:O‸(1)]", "prints the cell as an integer"), ("[‸1:/0]", "has an error")],
    );
}

#[test]
fn brainfuck_counts_runs_and_sums_loops() {
    assert_says(
        "a.b",
        &[
            ("é ++‸+++++", "Adds 7"),
            ("‸<", "Moves 1 cell left."),
            (
                "‸[->+++<]",
                "subtracts 1 from the current cell, adds 3 to the cell 1 to the right, and ends on",
            ),
            (
                "[>[-]>\n‸]",
                "from line 1 to line 2. It repeats while the current cell is not 0.\n\nEach iteration moves 2 cells right.",
            ),
            ("a ‸comment", ""),
        ],
    );
    assert!(!text_of(&mut Editor::with_file("a.b", "‸[[>]+]")).contains("iteration"));
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["plaintext"] } } });
    let mut editor = Editor::with_capabilities(&[("a.asic", "‸f() = 1 // *one*")], capabilities);
    assert_eq!(text_of(&mut editor), "f() = 1\n\nA function that gives one number.\n\n*one*");
}

//! Sources give the same result whatever their encoding, line ends and names.

use crate::support::command::TestDir;

/// Each sample prints 6, and has an accent in a comment.
const ASIC: &str = "// Un café\ninput n\nhalf(#x) = #x ÷ 2\nprint half(n * 4)\n";
const AUPHICS: &str =
    "NOTE Un café;\nn = (:<0<)[<0<, <3<];\n||maths||twice;\n^PRINT n[<0<] * libcomr[<0<];\n";
const LIBRARY: &str = "NOTE Déjà vu;\nlibcomr = (:<0<)[<0<, <2<];\n";
const HEAD: &str = "[ Un café ]\n[1:I(1)] [2:*2]\n[3:O(1)]\n";
const QUIVER: &str = "[ Déjà vu ]\n[<:1] [<:2]\n[<:3]\n";

type Form = fn(&str) -> Vec<u8>;

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes_of).collect()
}

/// Works because the samples use only characters that Windows-1252 shares with Latin-1.
fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

const FORMS: [(&str, Form); 13] = [
    ("clean", |text| text.into()),
    ("a byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE", |text| utf16(text, u16::to_le_bytes)),
    ("UTF-16 BE", |text| utf16(text, u16::to_be_bytes)),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no final newline", |text| text.trim_end().into()),
    ("tabs", |text| text.replace(' ', "\t").into()),
    ("no-break spaces", |text| text.replace(' ', "\u{a0}").into()),
    ("Windows-1252", windows_1252),
    ("Windows-1252, no-break spaces", |text| windows_1252(&text.replace(' ', "\u{a0}"))),
    ("a line for the shell", |text| format!("#!/usr/bin/env -S auph run\n{text}").into()),
    ("all at once", |text| {
        utf16(&format!("#!auph\n{}", text.trim_end()).replace('\n', "\r\n"), u16::to_le_bytes)
    }),
];

/// Saves the samples under these names, and runs each.
fn assert_all_print_six(form: Form, [asic, auphics, upl]: [&str; 3], input: &str, about: &str) {
    let dir = TestDir::new();
    let library = std::path::Path::new(auphics).with_file_name("auphlib/maths/twice.auph");
    dir.write(asic, form(ASIC));
    dir.write(auphics, form(AUPHICS));
    dir.write(library.to_str().unwrap(), form(LIBRARY));
    dir.write(&format!("{upl}/Head"), form(HEAD));
    dir.write(&format!("{upl}/Quiver"), form(QUIVER));
    let archive = format!("{upl}.UPL");
    dir.auph_with_args(&["pack", upl, "-o", &archive], b"").printed();
    for program in [asic, auphics, upl, &archive] {
        let outcome =
            dir.auph_with_args(&["run", program, "--notation", "decimal"], input.as_bytes());
        assert_eq!(
            (outcome.printed().trim_end(), &*outcome.stderr),
            ("6", ""),
            "{program}: {about}"
        );
    }
}

const NAMES: [&str; 3] = ["main.asic", "main.auph", "main"];

#[test]
fn encodings_line_ends_and_spaces_make_no_difference() {
    for (about, form) in FORMS {
        assert_all_print_six(form, NAMES, "3\n", about);
    }
}

#[test]
fn names_make_no_difference() {
    for names in [
        ["MAIN.ASIC", "Main.Auph", "MAIN"],
        ["my sums/two words.asic", "my trees/two words.auph", "my battle v1.2"],
        ["числа/半分.asic", "δέντρα/شجرة.auph", "戦い ♥"],
    ] {
        assert_all_print_six(FORMS[0].1, names, "3\n", "names");
    }
}

#[test]
fn typed_input_may_end_in_any_way() {
    for input in ["3", "3\r\n", "\r\n 3 \r\n", "3\r"] {
        assert_all_print_six(FORMS[0].1, NAMES, input, input);
    }
}

#[test]
fn a_byte_order_mark_is_skipped_before_the_first_number() {
    let (dir, input) = (TestDir::with_upl(HEAD, QUIVER), "\u{feff}3\r\n".as_bytes());
    dir.write("main.asic", ASIC);
    assert_eq!(dir.auph_with_input("run main.asic", input).printed(), "11\n");
    assert_eq!(
        dir.auph_with_input("run main", input).stdout,
        dir.auph_with_input("run main", b"3").stdout
    );
    dir.auph_with_input("run main", " \u{feff}3".as_bytes()).assert_fails(1, "byte-order mark");
    dir.auph_with_input("run main", "\u{fefc}3".as_bytes()).assert_fails(1, "`\u{fefc}3`");

    dir.write("echo.b", ",[.,]");
    assert_eq!(dir.auph_with_input("run echo.b --eof zero", input).stdout, input);
}

#[test]
fn one_byte_of_another_encoding_is_named_as_the_cause() {
    for line in ["print 4 ÷ 2", "? 1 ≠ 2 {\n}", "print 2π", "print 2\u{304}3"] {
        let dir = TestDir::with_asic([line.as_bytes(), b"\n// caf\xE9"].concat());
        dir.auph("check main.asic").assert_fails(3, "read as Windows-1252");
    }
}

#[test]
fn a_look_alike_is_named_with_its_fix() {
    let minus = "`−` (U+2212) is a typeset minus sign; write `-`";
    let times = "`×` (U+00D7) is a multiplication sign; write `*`";
    let quote = "`“` (U+201C) is a curly quotation mark; ";
    let cases = [
        (["print 3 − 1", "^PRINT <3< − <1<;", "[1:−1]"], minus),
        (["print −1", "^PRINT <−1<;", "[1:i(−1)]"], minus),
        (["print 3 × 2", "^PRINT <3< × <2<;", "[1:×2]"], times),
        (["print “hi”", "^PRINT “hi”;", "“hi”"], quote),
        (["print 1＋2", "^PRINT <1<＋<2<;", "[1:＋2]"], "full-width character; write `+`"),
        (["print\u{200b} 1", "^PRINT \u{200b}<1<;", "[1\u{200b}:+1]"], "U+200B is an invisible"),
        (["p\0r\0i\0", "N\0O\0T\0", "[\x001\0:\0]\0"], "if this is UTF-16"),
    ];
    for ([asic, auphics, head], hint) in cases {
        let dir = TestDir::with_upl(head, "");
        dir.write("main.asic", asic);
        dir.write("main.auph", auphics);
        NAMES.iter().for_each(|name| dir.auph(&format!("check {name}")).assert_fails(3, hint));
    }
}

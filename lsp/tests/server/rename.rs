//! Renaming, and the names that it refuses.

use std::collections::{BTreeMap, BTreeSet};

use auph_compiler::ide::{SymbolKind, index_file};
use auph_compiler::{LibraryError, Loader, Optimization, analyse};
use auph_vm::language::Language;
use auph_vm::source::SourceFile;
use serde_json::{Value, json};

use crate::support::{Editor, example_programs};

type Files = BTreeMap<String, String>;

fn rename(editor: &mut Editor, name: &str) -> Result<Files, String> {
    match editor.try_ask("rename", json!({ "newName": name })) {
        Ok(edit) => Ok(editor.edited(&edit)),
        Err(error) => Err(error["message"].as_str().unwrap().to_owned()),
    }
}

fn assert_renames(before: &[(&str, &str)], name: &str, after: &[(&str, &str)]) {
    let after = after.iter().map(|&(name, text)| (name.to_owned(), text.to_owned()));
    assert_eq!(rename(&mut Editor::new(before), name), Ok(after.collect()));
}

fn assert_refuses(files: &[(&str, &str)], name: &str, reason: &str) {
    let message = rename(&mut Editor::new(files), name).unwrap_err();
    assert!(message.contains(reason), "{files:?} to {name}: {message}");
}

#[test]
fn asic_names() {
    for (before, name, after) in [
        ("‸f(#a) = 2̄3 + #f(f(#a))\nf = 1", "σ", "σ(#a) = 2̄3 + #σ(σ(#a))\nf = 1"),
        ("f(‸#a) = #a\ng(#a) = #a", "b#", "f(b#) = b#\ng(#a) = #a"),
        ("‸x = 1\nf(x) = x\nprintx", "y", "y = 1\nf(x) = x\nprinty"),
    ] {
        assert_renames(&[("a.asic", before)], name, &[("a.asic", after)]);
    }
}

#[test]
fn asic_refuses_a_name_that_is_invalid_taken_or_read_differently() {
    for (text, name, reason) in [
        ("‸x = 1", "2x", "a name is a letter"),
        ("‸x = 1", "a b", "a name is a letter"),
        ("‸x = 1", "", "a name is a letter"),
        ("‸x = 1", "e2", "constant"),
        ("‸x = 1", "#x", "only a parameter"),
        ("‸x = 1\ny = 2", "y", "`y` is taken"),
        ("‸x = 1\nf(y) = x + y", "y", "`y` is taken"),
        ("‸x = 1\nf() = x + 1", "printer", "would change"),
        ("f(‸#a) = #a(1) + #a", "1", "a name is a letter"),
        ("x = ‸1", "y", "no name here"),
    ] {
        assert_refuses(&[("a.asic", text)], name, reason);
    }
}

#[test]
fn an_auphics_input_is_renamed_in_both_its_spellings() {
    let library = "auphlib/a/b.auph";
    let after = [
        ("main.auph", "x = ~[#x#size].|~a|~b.r;"),
        (library, "libcomor = ~[#libcomisize#n].|~std|~abs.r;"),
    ];
    let before = [
        ("main.auph", "x = ~[#x#‸n].|~a|~b.r;"),
        (library, "libcomor = ~[#libcomin#n].|~std|~abs.r;"),
    ];
    assert_renames(&before, "size", &after);
    let before = [
        ("main.auph", "x = ~[#x#n].|~a|~b.r;"),
        (library, "libcomor = ~[#‸libcomin#n].|~std|~abs.r;"),
    ];
    assert_renames(&before, "libcomisize", &after);
    assert_refuses(&before, "libcomsize", "must be `libcomi`");
}

#[test]
fn an_output_that_may_keep_the_caller_s_value_is_renamed_there_too() {
    let library = "auphlib/a/b.auph";
    assert_renames(
        &[
            ("main.auph", "libcomor = $$; x = ~[].|~a|~b.‸r;"),
            (library, "@<0<; libcomor = $$; _<0<;"),
        ],
        "s",
        &[
            ("main.auph", "libcomos = $$; x = ~[].|~a|~b.s;"),
            (library, "@<0<; libcomos = $$; _<0<;"),
        ],
    );
}

#[test]
fn auphics_refuses_a_name_that_is_invalid_taken_or_built_in() {
    for (text, name, reason) in [
        ("‸x = $$;", "X", "lower-case"),
        ("‸x = $$;", "auphipr", "reserved"),
        ("‸x = $$;", "libcomx", "would be shared"),
        ("‸libcomx = $$;", "x", "must start with `libcom`"),
        ("‸x = $$; y = x;", "y", "taken"),
        ("‸libcomx = $$; ||std||random;", "libcomseed", "taken"),
        ("‸libcomseed = $$; ||std||random;", "libcomx", "built-in"),
        ("x = ~[#x#‸n].|~std|~abs.r;", "m", "built-in"),
        ("||std||‸abs;", "||my||abs", "built-in"),
    ] {
        assert_refuses(&[("a.auph", text)], name, reason);
    }
}

#[test]
fn a_library_moves_with_its_name() {
    let before = [
        ("main.auph", "||a||‸b;"),
        ("other.auph", "x = ~[].|~a|~b.r;"),
        ("auphlib/a/b.auph", "||a||b"),
        ("auphlib/a/c.auph", ""),
    ];
    let after = [
        ("main.auph", "||x||y||z;"),
        ("other.auph", "x = ~[].|~x|~y|~z.r;"),
        ("auphlib/x/y/z.auph", "||x||y||z"),
        ("auphlib/a/c.auph", ""),
    ];
    assert_renames(&before, "||x||y||z", &after);
    assert_refuses(&before, "||a||c", "taken");
    assert_refuses(&before, "||std||abs", "taken");
    assert_refuses(&before, "c", "a library is named like");
}

#[test]
fn an_arrow_takes_its_textures_and_sound_along() {
    let before = [
        ("Head", "[7:+7] [8:i(7)[<:07]]"),
        ("Quiver", "[(:‸007n]"),
        ("Arrows/007.png", "art"),
        ("Sounds/7.ogg", "sound"),
        ("Sounds/009.ogg", "unused"),
    ];
    let after = [
        ("Head", "[042:+7] [8:i(7)[<:042]]"),
        ("Quiver", "[(:042n]"),
        ("Arrows/042.png", "art"),
        ("Sounds/042.ogg", "sound"),
        ("Sounds/009.ogg", "unused"),
    ];
    assert_renames(&before, "42", &after);
    assert_refuses(&before, "8", "taken");
    assert_refuses(&before, "9", "009.ogg exists already");
    assert_refuses(&before, "0", "000 stands in");
    assert_refuses(&before, "1000", "one to three digits");
    let message = rename(&mut Editor::with_capabilities(&before, json!({})), "42").unwrap_err();
    assert!(message.contains("007.png must be renamed too"), "{message}");
}

#[test]
fn preparing_gives_the_name_or_nothing() {
    let mut editor = Editor::with_file("a.asic", "print 1̄2 + co‸unt");
    let range = editor.ask("prepareRename");
    assert_eq!(editor.marked(&[json!({ "range": range })]), ["print 1̄2 + «count»"]);
    assert_eq!(Editor::with_file("a.b", "+‸+").ask("prepareRename"), Value::Null);
}

struct Libraries<'a>(&'a Files);

impl Loader for Libraries<'_> {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        self.0.get(name).cloned().ok_or(LibraryError::Missing(Vec::new()))
    }
}

/// The IR, less the table of names and their numbers, which the files of a program share.
fn listing(language: Language, main: &str, files: &Files) -> Vec<String> {
    let source = SourceFile::new(main, &files[main]);
    let analysis = analyse(language, vec![source], &mut Libraries(files));
    assert_eq!(analysis.diagnostics, []);
    let ir = analysis.program.unwrap().to_ir(Optimization::None).to_string();
    let is_name =
        |word: &&str| word.strip_prefix('n').is_some_and(|it| it.starts_with(char::is_numeric));
    let without_names = |line: &str| line.split(' ').filter(|word| !is_name(word)).collect();
    ir.lines().filter(|line| !line.starts_with('n')).map(without_names).collect()
}

/// A missed mention would be a new variable or an undefined function, which the compiler notices.
#[test]
fn renaming_any_name_of_an_example_gives_the_compiler_the_same_program() {
    let mut count = 0;
    for files in example_programs() {
        let (main, text) = &files[0];
        let language = match main.as_str() {
            "main.asic" => Language::Asic,
            "main.auph" => Language::Auphics,
            _ => continue,
        };
        let mut editor = Editor::new(&files);
        let original = listing(language, main, &editor.texts);
        let index = index_file(language, text);
        let shared: BTreeSet<_> = index
            .outline
            .iter()
            .filter(|it| it.kind == SymbolKind::SharedVariable)
            .map(|it| it.name_span)
            .collect();
        for mention in
            index.mentions.iter().filter(|it| it.is_definition && !shared.contains(&it.span))
        {
            editor.cursor.1 = mention.span.start as usize;
            let renamed = rename(&mut editor, "renamed").unwrap();
            let changed = listing(language, main, &renamed);
            assert_eq!(changed.len(), original.len());
            for (old, new) in original.iter().zip(&changed) {
                assert!(old == new || new.contains("renamed"), "{old} became {new}");
            }
            count += 1;
        }
    }
    assert!(count > 50);
}

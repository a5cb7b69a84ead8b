//! Tests of the analysis itself, on small crates in memory.

use super::modules::{self, Modules};
use super::rules::{cycles, layering};

fn load(files: &[(&str, &str)]) -> Modules {
    let read_file = |wanted: &str| {
        let found = files.iter().find(|(name, _)| wanted.strip_prefix("src/") == Some(name));
        found.map(|(_, text)| (*text).to_owned())
    };
    modules::load("src/lib.rs", &read_file)
}

/// Whether `code` in `a.rs` closes a cycle with `b.rs`, which imports from `a.rs`.
fn closes_cycle(code: &str) -> bool {
    let lib = "mod a; mod b; pub use b::B as Renamed; pub use b::*; pub struct Root;";
    let b = "use crate::a::A; pub struct B; pub const fn b() {} generate!(Generated);";
    !cycles(&load(&[("lib.rs", lib), ("a.rs", code), ("b.rs", b)])).is_empty()
}

#[test]
fn a_cycle_is_reported_with_its_files_and_items() {
    let modules = load(&[
        ("lib.rs", "mod a; mod b; mod c; mod outside;"),
        ("a.rs", "use crate::b::B; use crate::outside::Leaf; pub struct A;"),
        ("b.rs", "use crate::c::C; pub struct B;"),
        ("c.rs", "use crate::a::A; pub struct C;"),
        ("outside.rs", "pub struct Leaf;"),
    ]);
    let expected = "import cycle under src/lib.rs among a, b, c:
    src/a.rs uses `B` from src/b.rs
    src/b.rs uses `C` from src/c.rs
    src/c.rs uses `A` from src/a.rs";
    assert_eq!(cycles(&modules), [expected]);
}

#[test]
fn every_form_of_path_is_followed() {
    for code in [
        "use super::b;",
        "use crate::{Root, b::{self as other},};",
        "use crate::b::*;",
        "use crate::b::Generated;",
        "fn f<'a>(_: &'a str) { crate::b::b() }",
        "fn f() { let _ = ('\"', '\\'', self::super::b::B); }",
        "macro_rules! m { () => { $crate::b::B } }",
        "mod inline { use super::super::b::B; }",
        "#[cfg(test)] mod tests { fn f() {} } use crate::b::B;",
    ] {
        assert!(closes_cycle(code), "{code}");
    }
}

#[test]
fn a_re_export_does_not_hide_a_cycle() {
    for code in [
        "use crate::Renamed;",
        "use crate::B;",
        "use super::*; fn f(_: Renamed) {}",
        "use crate as root; fn f(_: root::B) {}",
    ] {
        assert!(closes_cycle(code), "{code}");
    }
}

#[test]
fn comments_strings_tests_and_the_parent_are_ignored() {
    for code in [
        "// use crate::b::B;",
        "/* /* nested */ use crate::b::B; */",
        r#"const S: &str = "\" crate::b::B";"#,
        r##"const S: &str = r#"" crate::b::B"#;"##,
        "#[cfg(test)] use crate::b::B;",
        "#[cfg(test)] mod tests { fn f() {} use crate::b::B; }",
        "use super::*; fn f(_: Root) {}",
        "use other_crate::b::B;",
    ] {
        assert!(!closes_cycle(code), "{code}");
    }
}

#[test]
fn a_folder_counts_as_one_module_and_is_checked_inside_too() {
    let modules = load(&[
        ("lib.rs", "mod folder; mod file;"),
        ("file.rs", "use crate::folder::X; pub struct File;"),
        ("folder/mod.rs", "mod x; mod y; mod z; pub use x::X;"),
        ("folder/x.rs", "use super::y::Y; pub struct X;"),
        ("folder/y.rs", "use super::X; pub struct Y;"),
        ("folder/z.rs", "use crate::file::File;"),
    ]);
    let found = cycles(&modules);
    let headings: Vec<_> = found.iter().filter_map(|message| message.lines().next()).collect();
    let expected = [
        "import cycle under src/lib.rs among file, folder:",
        "import cycle under src/folder/mod.rs among x, y:",
    ];
    assert_eq!(headings, expected);
}

#[test]
fn a_module_imports_only_from_lower_layers() {
    let modules = load(&[
        ("lib.rs", "mod a; mod b;"),
        ("a.rs", "pub struct A;"),
        ("b.rs", "use crate::a::A;"),
    ]);
    let violation = "b imports a, which is not below it:\n    src/b.rs uses `A` from src/a.rs";
    assert!(layering(&modules, &[&["a"], &["b"]]).is_empty());
    assert_eq!(layering(&modules, &[&["b"], &["a"]]), [violation]);
    assert_eq!(layering(&modules, &[&["a", "b"]]), [violation]);
    assert_eq!(layering(&modules, &[&["a"]]), ["src/b.rs is in no layer"]);
}

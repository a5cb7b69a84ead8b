//! UPL programs as people zip them, and `auph pack`.

use std::fs;
use std::io::{Cursor, Write};

use auph_vm::bytecode::{self, AssetKind};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::support::command::{Outcome, TestDir};
use crate::support::{entries, project};

const HEAD: &str = "[1:+7][2:O(1)]";
const QUIVER: &str = "[<:1][<:2]";

fn zip(files: &[(&str, &str)]) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, text) in files {
        writer.start_file(name, options).unwrap();
        writer.write_all(text.as_bytes()).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn run(archive: &[u8]) -> Outcome {
    let dir = TestDir::new();
    dir.write("main.upl", archive);
    dir.auph("run main.upl")
}

fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    for start in 0..=bytes.len() - old.len() {
        if bytes[start..].starts_with(old) {
            bytes[start..start + old.len()].copy_from_slice(new);
        }
    }
    bytes
}

#[test]
fn names_may_be_wrapped_and_spelt_in_many_ways() {
    let spellings = [
        ("Head", "Quiver"),
        ("HEAD", "quiver"),
        ("head.TXT", "Quiver.txt"),
        ("./Head", "./Quiver"),
        ("My Programme ♥/Head", "My Programme ♥/Quiver"),
        ("game.upl\\Head", "game.upl\\Quiver"),
    ];
    for (head, quiver) in spellings {
        let junk = [("__MACOSX/Head", "junk"), (".DS_Store", "junk"), ("Thumbs.db", "junk")];
        let files = [&junk[..], &[(head, HEAD), (quiver, QUIVER)]].concat();
        assert_eq!(run(&zip(&files)).printed(), "7", "{head}");

        let dir = TestDir::new();
        files.iter().for_each(|(name, text)| dir.write(&format!("main/{name}"), text));
        assert_eq!(dir.auph("run main").printed(), "7", "{head}");
    }
}

#[test]
fn zips_from_other_programs_open() {
    for path in entries(&project("tests/archives")) {
        assert_eq!(
            run(&fs::read(&path).unwrap()).printed(),
            "Hello, world!\n",
            "{}",
            path.display()
        );
    }
}

#[test]
fn an_oversized_archive_is_refused_before_it_is_unpacked() {
    let set = |mut archive: Vec<u8>, signature: &[u8], offset: usize, number: u32| {
        let at = archive.windows(4).position(|window| window == signature).unwrap() + offset;
        archive[at..at + 4].copy_from_slice(&number.to_le_bytes());
        archive
    };
    let long_head = set(zip(&[("Head", HEAD), ("Quiver", QUIVER)]), b"PK\x01\x02", 24, 300 << 20);
    run(&long_head).assert_fails(3, "`Head` in it cannot be read: it is larger than 256 MiB");
    let zip64 = fs::read(project("tests/archives/info-zip-zip64.zip")).unwrap();
    run(&set(zip64, b"PK\x06\x06", 32, 100_001)).assert_fails(3, "more than 100000 entries");
}

#[test]
fn files_at_the_top_level_win() {
    let files = [("old/Head", "junk"), ("old/Quiver", "junk"), ("Head", HEAD), ("Quiver", QUIVER)];
    assert_eq!(run(&zip(&files)).printed(), "7");
}

#[test]
fn two_candidates_for_one_role_are_both_named() {
    let files = [("Head", HEAD), ("head.txt", HEAD), ("Quiver", QUIVER)];
    run(&zip(&files)).assert_fails(3, "`Head` and `head.txt`");
}

#[test]
fn two_entries_of_one_name_are_refused() {
    let archive = zip(&[("Head", HEAD), ("Hxad", "[1:+8][2:O(1)]"), ("Quiver", QUIVER)]);
    run(&replaced(archive, b"Hxad", b"Head")).assert_fails(3, "`Head` and `Head`");
}

#[test]
fn a_missing_file_is_named() {
    run(&zip(&[("Head", HEAD)])).assert_fails(3, "no Quiver");
    run(&zip(&[])).assert_fails(3, "no Head");
}

#[test]
fn a_damaged_archive_is_refused() {
    let archive = zip(&[("Head", HEAD), ("Quiver", QUIVER)]);
    run(&archive[..archive.len() / 2]).assert_fails(3, "damaged");
    run(&replaced(archive, b"+7", b"+8")).assert_fails(3, "`Head` in it cannot be unpacked");
    run(HEAD.as_bytes()).assert_fails(3, "not a zip");
}

#[test]
fn an_archive_is_detected_by_its_content() {
    let dir = TestDir::new();
    dir.write("download.auphc", zip(&[("Head", HEAD), ("Quiver", QUIVER)]));
    assert_eq!(dir.auph("run download.auphc").printed(), "7");
}

fn dir_with_assets() -> TestDir {
    let dir = TestDir::with_upl(HEAD, QUIVER);
    dir.write("main/arrows/7.APNG", "arrow");
    dir.write("main/Dash/000.png", "dash");
    dir.write("main/Sounds/002.ogg", "sound");
    dir.write("main/notes.txt", "no part of it");
    dir
}

#[test]
fn packing_uses_canonical_names_and_is_deterministic() {
    let dir = dir_with_assets();
    dir.auph("pack main").printed();
    dir.auph("pack main/ -o again.upl").printed();
    assert_eq!(dir.read("main.upl"), dir.read("again.upl"));
    assert_eq!(dir.auph("run main.upl").printed(), "7");

    let archive = ZipArchive::new(Cursor::new(dir.read("main.upl"))).unwrap();
    let names: Vec<_> = archive.file_names_raw().map(String::from_utf8_lossy).collect();
    assert_eq!(names, ["Head", "Quiver", "Arrows/007.png", "Dashs/000.png", "Sounds/002.ogg"]);
}

#[test]
fn a_program_with_errors_is_not_packed() {
    let dir = TestDir::with_upl("", QUIVER);
    dir.auph("pack main").assert_fails(3, "not defined");
    assert!(!dir.path("main.upl").exists());
}

#[test]
fn bytecode_carries_the_assets_and_is_the_same_from_a_folder_and_its_archive() {
    let dir = dir_with_assets();
    for line in ["pack main", "compile main -o folder.auphc", "compile main.upl"] {
        dir.auph(line).printed();
    }
    assert_eq!(dir.read("main.auphc"), dir.read("folder.auphc"));

    let module = bytecode::load(&dir.read("main.auphc")).unwrap();
    let assets = module.assets.iter().map(|asset| (asset.kind, asset.arrow.index(), &*asset.bytes));
    let expected: [(_, _, &[u8]); 3] = [
        (AssetKind::ArrowTexture, 7, b"arrow"),
        (AssetKind::DashTexture, 0, b"dash"),
        (AssetKind::Sound, 2, b"sound"),
    ];
    assert_eq!(assets.collect::<Vec<_>>(), expected);
}

#[test]
fn an_entry_that_is_packed_another_way_says_how_to_save_it() {
    for (method, name) in [(12, "bzip2"), (14, "LZMA")] {
        let mut archive = zip(&[("Head", HEAD), ("Quiver", QUIVER)]);
        for (signature, offset) in [(b"PK\x03\x04", 8), (b"PK\x01\x02", 10)] {
            let header = archive.windows(4).position(|bytes| bytes == signature).unwrap();
            archive[header + offset] = method;
        }
        run(&archive)
            .assert_fails(3, &format!("packed with {name}, which auph does not support; save"));
    }
}

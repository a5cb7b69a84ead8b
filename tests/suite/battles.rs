//! `auph play`. The conformance cases are also played, in `conformance.rs`.

use std::io::Cursor;

use auph_compiler::Optimization;
use auph_runtime::battle::{Key, Player};
use auph_vm::arrows::Side::{self, East, North, South, West};
use auph_vm::host::{Halt, Settings};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, RgbaImage};

use crate::support::battle::{Record, battle};
use crate::support::command::TestDir;
use crate::support::in_process::compile;
use crate::support::project;

const HEAD: &str = "[1:+1] [2:O(1)] [3:i(3)[<:1s][<:2w]] [4:I(1)] [5:!n 9] [6:!s 40] [7:i(9)]";

/// Plays with scripted keys, and quits when the battle is over.
fn play(
    quiver: &str,
    input: &[u8],
    mut keys: impl FnMut(&Record) -> Vec<Key>,
) -> (Record, Option<Halt>) {
    let module = compile(HEAD, quiver, Optimization::None);
    battle(&module, Settings::default(), Player::Human, input, |record| match keys(record) {
        keys if keys.is_empty() && record.is_over => vec![Key::Quit],
        keys => keys,
    })
}

fn blocks(record: &Record) -> usize {
    record.sounds.iter().filter(|&name| name == "block").count()
}

#[test]
fn a_miss_leaves_exactly_the_output_of_the_arrows_before_it() {
    // Each arrow as it is launched, and what it prints.
    let arrows = [
        (North, ""),
        (East, ""),
        (East, "0"),
        (North, ""),
        (South, ""),
        (West, "1"),
        (South, ""),
        (West, "2"),
        (South, ""),
        (West, "3"),
        (North, "3"),
    ];
    for missed in 0..=arrows.len() {
        let (record, halt) = play("[<:5n][<:6e][<:2e][<:3n][<:2n]", b"", |record| {
            let next = arrows.get(blocks(record)).filter(|_| !record.is_over);
            let side = |&(side, _): &(Side, _)| {
                if blocks(record) == missed { side.opposite() } else { side }
            };
            // No output may appear early, either.
            let so_far: String = arrows[..blocks(record)].iter().map(|&(_, text)| text).collect();
            assert_eq!(record.output, so_far.as_bytes());
            next.map(side).map(Key::Arrow).into_iter().collect()
        });
        let expected: String = arrows[..missed].iter().map(|&(_, text)| text).collect();
        assert_eq!((record.output, halt), (expected.into_bytes(), None));
        assert_eq!(
            record.sounds.last().unwrap(),
            if missed < arrows.len() { "hit" } else { "victory" }
        );
    }
}

#[test]
fn an_error_ahead_counts_only_if_its_arrow_is_reached() {
    let quiver = "[<:4n][<:2n][<:2e][<:4e]";
    let (record, halt) = play(quiver, b"5 x ", |_| Vec::new());
    assert_eq!((&record.output[..], halt), (&b"5"[..], None));
    let (record, halt) = play(quiver, b"5 x ", |record| {
        vec![Key::Character(if blocks(record) < 2 { 'w' } else { 'D' })]
    });
    assert_eq!((&record.output[..], halt), (&b"55"[..], Some(Halt::NotAnInteger("x".to_owned()))));
}

#[test]
fn a_player_with_no_piped_input_types_it() {
    let typed =
        [Key::Character('4'), Key::Character('q'), Key::Backspace, Key::Character('2'), Key::Enter];
    let (record, _) =
        play(
            "[<:4n][<:2n]",
            b"",
            |record| if record.frames == 500 { typed.to_vec() } else { Vec::new() },
        );
    assert_eq!(record.output, b"42");
}

#[test]
fn a_pause_holds_the_arrows_and_a_restart_reads_the_same_input() {
    let mut has_restarted = false;
    let (record, _) = play("[<:4n][<:2n]", b"7\n", |record| match record.frames {
        70 | 1000 => {
            assert!(record.sounds.is_empty());
            vec![Key::Character('p')]
        }
        _ if record.is_over && !std::mem::replace(&mut has_restarted, true) => {
            vec![Key::Character('r')]
        }
        // The frame that handles the restart key still belongs to the old battle.
        _ if record.output == b"7" => vec![Key::Arrow(North)],
        _ => Vec::new(),
    });
    assert_eq!(record.output, b"77");
}

#[test]
fn a_loop_with_no_arrows_can_be_quit() {
    let (record, halt) =
        play(
            "[<:2n][<:7n]",
            b"",
            |record| if record.frames == 300 { vec![Key::Quit] } else { Vec::new() },
        );
    assert_eq!((&record.output[..], halt), (&b"0"[..], None));
}

fn liftoff() -> TestDir {
    let dir = TestDir::new();
    dir.copy_in(&project("programs/upl/liftoff"), "main");
    dir
}

fn pictures<'a>(film: impl AnimationDecoder<'a>) -> Vec<RgbaImage> {
    film.into_frames().map(|frame| frame.unwrap().into_buffer()).collect()
}

#[test]
fn a_film_is_the_same_from_a_folder_an_archive_and_bytecode_and_in_both_formats() {
    let dir = liftoff();
    dir.auph("pack main").printed();
    dir.auph("compile main").printed();
    let film = |program: &str, file: &str| {
        let outcome = dir.auph(&format!("play {program} --record {file} --speed-up 30"));
        assert_eq!(outcome.printed(), "3 2 1 Go!\n");
        assert!(!outcome.stderr.contains("Warning"), "{}", outcome.stderr);
        dir.read(file)
    };
    let gif = film("main", "a.gif");
    assert!(film("main.upl", "b.gif") == gif && film("main.auphc", "c.gif") == gif);
    let gif = pictures(GifDecoder::new(Cursor::new(gif)).unwrap());
    let png =
        pictures(PngDecoder::new(Cursor::new(film("main", "d.png"))).unwrap().apng().unwrap());
    assert_eq!((gif.len(), png[0].dimensions()), (png.len(), (640, 480)));
    assert!(
        png[1] != png[2] && png.iter().all(|picture| picture.pixels().all(|pixel| pixel[3] == 255))
    );
}

#[test]
fn a_full_film_cuts_to_the_ending_or_stops_at_a_limit() {
    let outcome = liftoff().auph("play main --record a.gif --max-length 0.1");
    assert_eq!(outcome.printed(), "3 2 1 Go!\n");
    let dir = TestDir::with_upl("[1:i(1)[<:1]]", "[<:1]");
    dir.auph("play main --record a.gif --max-length 0.1").assert_fails(4, "--max-length");
    assert_eq!(pictures(GifDecoder::new(Cursor::new(dir.read("a.gif"))).unwrap()).len(), 2);
}

#[test]
fn a_film_of_a_loop_that_launches_no_arrow_ends_at_once() {
    let dir = TestDir::with_upl("[1:+7][2:O(1)][3:i(0)]", "[<:1n][<:2n][<:3n]");
    let outcome = dir.auph("play main --record a.gif --speed-up 30 --max-length 100000");
    outcome.assert_fails(4, "endless loop that launches no arrow");
    assert_eq!(outcome.stdout, b"7");
    assert!(!pictures(GifDecoder::new(Cursor::new(dir.read("a.gif"))).unwrap()).is_empty());
}

#[test]
fn assets_fall_back_and_a_broken_one_is_named() {
    let dir = liftoff();
    dir.write("main/Sounds/003.ogg", "no sound");
    dir.write("main/Arrows/000.png", &dir.read("main/Arrows/000.png")[..100]);
    let outcome = dir.auph("play main --record a.gif --max-length 0.1 --audio captions");
    for words in [
        "Sounds/003.ogg cannot be used",
        "Arrows/000.png cannot be used",
        " Sounds/004.ogg\n",
        " Sounds/000.ogg\n",
        " shatter\n",
    ] {
        outcome.assert_fails(0, words);
    }
    assert_eq!(outcome.stderr.matches("invisible").count(), 1);
}

#[test]
fn the_sound_of_a_battle_can_be_recorded() {
    let dir = TestDir::with_upl("[1:+1]", "[<:1n]");
    dir.auph("play main --record a.gif --max-length 0.1 --audio a.wav").printed();
    let samples: Vec<i16> =
        hound::WavReader::open(dir.path("a.wav")).unwrap().samples().map(Result::unwrap).collect();
    // A second to get ready, and 52 frames down the lane.
    let first = samples.iter().position(|&sample| sample != 0).unwrap();
    assert_eq!(first / 800, 61 + 51);
}

#[test]
fn errors_from_play_say_what_to_do() {
    TestDir::with_asic("print 1").auph("play main.asic").assert_fails(2, "auph run");
    liftoff().auph("play main --record main/Arrows/000.png").assert_fails(2, "overwrite");
    #[cfg(target_os = "linux")]
    liftoff().auph("play main").assert_fails(2, "--record");
}

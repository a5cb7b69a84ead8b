//! `--audio FILE.wav`

use std::fs;

use crate::support::audio::{LIBRARY, samples, timeline};
use crate::support::command::{Outcome, TestDir};

fn record(source: &str, options: &str) -> (Outcome, Vec<i16>) {
    let dir = TestDir::with_auphics(source);
    let outcome = dir.auph(&format!("run main.auph --audio out.WAV {options}"));
    assert_eq!(fs::read_dir(dir.path("")).unwrap().count(), 2, "a temporary file is left");
    (outcome, samples(&dir.read("out.WAV")))
}

#[test]
fn every_sound_starts_at_the_exact_sample() {
    let source = "i = :<0<;
        @<1<; WAIT <1< + i[<0<] % <3< * <1001<; !i[<0<]; i = i[<0<, i[<0<] + <1<]; _<58< - i[<0<];
        WAIT <-5<; WAIT <7777<;";
    let (mut clock, mut free, mut sounds) = (0, 0, Vec::new());
    for number in 0..LIBRARY.len() {
        clock += 1 + number % 3 * 1001;
        sounds.push((clock.max(free), number));
        free = clock.max(free) + 1000;
    }
    let (outcome, heard) = record(source, "");
    assert_eq!((outcome.printed(), outcome.stderr.as_str()), ("", ""));
    assert!(heard == timeline(clock + 7777, &sounds));
}

#[test]
fn a_silent_program_gives_an_empty_file() {
    assert!(record("", "").1.is_empty());
}

#[test]
fn the_file_is_complete_after_an_error_or_a_limit() {
    let (outcome, heard) = record("!<1<; WAIT <1250<; !<58<;", "");
    outcome.assert_fails(1, "no sound 58");
    assert!(heard == timeline(1250, &[(0, 1)]));

    let (outcome, heard) = record("@<1<; !<2<; _<1<;", "--max-steps 2");
    outcome.assert_fails(4, "--max-steps");
    assert!(heard == timeline(3000, &[(0, 2), (1000, 2), (2000, 2)]));
}

#[test]
fn a_wait_that_cannot_fit_stops_the_run() {
    let (outcome, heard) = record("!<1<; WAIT <9223372036854775807<; ^PRINT <1<;", "");
    outcome.assert_fails(4, "2 GiB");
    assert!(outcome.stdout.is_empty() && heard == LIBRARY[1]);
}

/// Linux only, because other systems might not write the silence as a sparse file.
#[cfg(target_os = "linux")]
#[test]
fn an_endless_program_stops_before_the_file_is_too_large() {
    let dir = TestDir::with_auphics("WAIT <22367000<; @<1<; !<1<; _<1<;");
    dir.auph("run main.auph --audio out.wav").assert_fails(4, "2 GiB");
    let reader = hound::WavReader::open(dir.path("out.wav")).unwrap();
    assert_eq!(reader.len(), 22_369 * 48_000);
    assert_eq!(fs::metadata(dir.path("out.wav")).unwrap().len(), 44 + 2 * u64::from(reader.len()));
}

#[cfg(unix)]
#[test]
fn the_file_is_complete_after_ctrl_c() {
    let dir = TestDir::with_auphics("!<3<; ^PRINT <1<; @<1<; _<1<;");
    dir.write("out.wav", "earlier");
    let running = dir.start_and_read("run main.auph --audio out.wav", "1\n");
    assert_eq!(dir.read("out.wav"), b"earlier");
    crate::support::command::interrupt(running).assert_fails(130, "interrupted");
    assert!(samples(&dir.read("out.wav")) == LIBRARY[3]);
}

#[test]
fn an_unwritable_path_is_reported_before_the_run() {
    let dir = TestDir::with_auphics("^PRINT <1<;");
    dir.write("folder.wav/inside", "");
    for (path, words) in [
        ("absent/out.wav", "cannot write"),
        ("folder.wav", "ordinary file"),
        ("out.mp3", "ends in .wav"),
    ] {
        let outcome = dir.auph(&format!("run main.auph --audio {path}"));
        outcome.assert_fails(2, words);
        assert!(outcome.stdout.is_empty());
    }
}

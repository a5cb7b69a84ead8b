//! Playing in real time, through scripts that stand in for the system's players.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::time::{Duration, Instant};

use crate::support::audio::{LIBRARY, timeline};
use crate::support::command::{TestDir, interrupt};

const KEEPS_ALL: &str = "exec /bin/cat > heard.raw";

fn with_players(source: &str, players: &[(&str, &str)]) -> TestDir {
    let dir = TestDir::with_auphics(source);
    for (name, script) in players {
        let path = format!("bin/{name}");
        dir.write(&path, format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(dir.path(&path), Permissions::from_mode(0o755)).unwrap();
    }
    dir
}

/// What the player was given, after the silence that the stream starts with.
fn heard(dir: &TestDir) -> Vec<i16> {
    let bytes = dir.read("heard.raw");
    bytes.as_chunks().0.iter().skip(150 * 48).map(|&pair| i16::from_le_bytes(pair)).collect()
}

/// A busy machine may stall the run, and the stream then has more silence.
fn without_silence(samples: &[i16]) -> Vec<i16> {
    samples.iter().copied().filter(|&sample| sample != 0).collect()
}

#[test]
fn with_no_device_there_is_one_notice_and_then_captions() {
    let dir = with_players("WAIT <86400000<; !<1<; !<2<;", &[("pacat", "exit 1")]);
    let outcome = dir.auph("run main.auph");
    outcome.assert_fails(0, "no sound device");
    assert_eq!(outcome.sounds(), [(86_400_000, 1), (86_401_000, 2)]);
    assert_eq!(outcome.stderr.lines().count(), 3);
}

#[test]
fn the_first_player_that_works_is_given_the_timeline() {
    let source = "!<15<; WAIT <1300<; ^PRINT <1<; !<15<; t = :<-1<;";
    let dir = with_players(source, &[("pacat", "exit 1"), ("aplay", KEEPS_ALL)]);
    let started = Instant::now();
    let outcome = dir.auph("run main.auph");
    assert!(started.elapsed() >= Duration::from_millis(1300));
    outcome.assert_fails(1, "-1 levels");
    assert_eq!(outcome.sounds(), []);
    let (heard, wanted) = (heard(&dir), timeline(2300, &[(0, 15), (1300, 15)]));
    assert!(heard.len() >= wanted.len() && without_silence(&heard) == without_silence(&wanted));
}

#[test]
fn an_endless_program_is_throttled_and_its_queue_is_still_played() {
    let dir = with_players("@<1<; !<15<; _<1<;", &[("pacat", KEEPS_ALL)]);
    dir.auph("run main.auph --timeout 1").assert_fails(4, "--timeout");
    let sounds = without_silence(&heard(&dir)).len() / without_silence(&LIBRARY[15]).len();
    assert!((1..=5).contains(&sounds), "{sounds} sounds");
}

#[test]
fn ctrl_c_interrupts_a_long_wait() {
    let dir = with_players("WAIT <1<; ^PRINT <1<; WAIT <86400000<;", &[("pacat", KEEPS_ALL)]);
    interrupt(dir.start_and_read("run main.auph", "1\n")).assert_fails(130, "interrupted");
}

#[test]
fn a_player_that_dies_is_replaced_by_captions() {
    let works_once = "[ -e tried ] && exit 1; exec /bin/cat > tried";
    let dir = with_players("WAIT <86400000<; !<1<;", &[("pacat", works_once)]);
    let outcome = dir.auph("run main.auph");
    outcome.assert_fails(0, "has stopped");
    assert_eq!(outcome.sounds(), [(86_400_000, 1)]);
}

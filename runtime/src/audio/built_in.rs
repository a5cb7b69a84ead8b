//! The built-in Auphics sounds, each synthesised or decoded from recorded speech.

use std::io::Cursor;

use auph_vm::host::Sound;

use super::clip::{Clip, READ_SECONDS};
use super::decode::decode;
use super::mastering::{Loudness, master};
use super::synthesis::{animals, instruments, noises};

macro_rules! speech {
    ($($number:literal)*) => {
        &[$(($number, include_bytes!(concat!("../../speech/", stringify!($number), ".ogg")))),*]
    };
}

#[allow(clippy::zero_prefixed_literal)]
const SPEECH: &[(u8, &[u8])] = speech! {
    09 10 11 12 13 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46
    47 48 49 50 51 52 53 54 55 56 57
};

pub fn built_in(sound: Sound) -> Clip {
    let samples = match sound.number() {
        0 => return Clip::one_second(Vec::new()),
        1 => instruments::piano(),
        2 => animals::bark(),
        3 => animals::meow(),
        4 => instruments::snare_drum(),
        5 => noises::chomp(),
        6 => noises::applause(),
        // "say 0" and "say 1" use the recordings of "number 0" and "number 1".
        7 => spoken(47),
        8 => spoken(48),
        14 => instruments::horn(),
        15 => noises::water_drop(),
        16 => instruments::guitar(),
        17 => instruments::organ(),
        18 => noises::camera_shutter(),
        19 => noises::door_creak(),
        20 => animals::growl(),
        number => spoken(number),
    };
    let loudness = match sound.number() {
        9 | 10 => Loudness::Whisper,
        11 | 12 => Loudness::Shout,
        _ => Loudness::Normal,
    };
    master(samples, loudness)
}

fn spoken(wanted: u8) -> Vec<f32> {
    let (_, file) =
        SPEECH.iter().find(|(number, _)| *number == wanted).expect("the rest are speech");
    decode(Cursor::new(file), READ_SECONDS).expect("the built-in speech is whole")
}

//! The names of the sounds, as captions show them.

use auph_vm::host::Sound;

use super::timeline::Timestamp;

const FIXED_NAMES: [&str; 21] = [
    "silence",
    "piano",
    "dog bark",
    "cat meow",
    "snare drum",
    "chomp",
    "applause",
    "say 0",
    "say 1",
    "whisper 0",
    "whisper 1",
    "shout 0",
    "shout 1",
    "say Auphics",
    "horn",
    "water drop",
    "guitar",
    "organ",
    "camera shutter",
    "door creak",
    "growl",
];

/// The line that stands for a sound which starts then.
pub fn caption(start: Timestamp, sound: Sound) -> String {
    format!("♪ {start} {} {}\n", sound.number(), name(sound))
}

pub fn name(sound: Sound) -> String {
    match sound.number() {
        number @ ..21 => FIXED_NAMES[usize::from(number)].to_owned(),
        number @ 21..47 => format!("letter {}", char::from(b'A' + (number - 21))),
        number => format!("number {}", number - 47),
    }
}

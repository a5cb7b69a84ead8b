//! Turns minifb's key events, which differ from system to system, into the battle's keys.

use std::ops::RangeInclusive;
use std::sync::mpsc::Sender;

use auph_vm::arrows::Side;
use minifb::InputCallback;

use crate::battle::screen::{END_OF_INPUT, Key};

/// macOS also sends the arrows and the other function keys as these private characters.
const FUNCTION_KEYS: RangeInclusive<char> = '\u{F700}'..='\u{F7FF}';
/// Windows and macOS send UTF-16, a unit at a time.
const HIGH_SURROGATES: RangeInclusive<u32> = 0xD800..=0xDBFF;

/// Receives keys as events, so that a key pressed and released within one frame is not lost.
pub(super) struct Keyboard {
    keys: Sender<Key>,
    /// On macOS minifb drops control characters, so Ctrl-D must be told from its keys.
    gets_control_characters: bool,
    /// The left and the right key. macOS reports both whenever either changes.
    is_control_down: [bool; 2],
    high_surrogate: Option<u16>,
}

impl Keyboard {
    pub(super) fn new(keys: Sender<Key>) -> Self {
        Self {
            keys,
            gets_control_characters: !cfg!(target_os = "macos"),
            is_control_down: [false; 2],
            high_surrogate: None,
        }
    }

    fn has_control(&self) -> bool {
        self.is_control_down.contains(&true)
    }

    /// `None` for half of a character.
    fn decode(&mut self, code: u32) -> Option<char> {
        let high = self.high_surrogate.take();
        if HIGH_SURROGATES.contains(&code) {
            self.high_surrogate = Some(code as u16);
            return None;
        }
        char::from_u32(code).or_else(|| char::decode_utf16([high?, code as u16]).next()?.ok())
    }
}

impl InputCallback for Keyboard {
    fn add_char(&mut self, code: u32) {
        let character = match self.decode(code) {
            // Wayland gives the letter, where X11 and Windows give the control character.
            Some('d' | 'D') if self.has_control() => END_OF_INPUT,
            Some(character) if !FUNCTION_KEYS.contains(&character) => character,
            _ => return,
        };
        let _ = self.keys.send(Key::Character(character));
    }

    fn set_key_state(&mut self, key: minifb::Key, is_down: bool) {
        let key = match key {
            minifb::Key::LeftCtrl => return self.is_control_down[0] = is_down,
            minifb::Key::RightCtrl => return self.is_control_down[1] = is_down,
            _ if !is_down => return,
            minifb::Key::D if self.has_control() && !self.gets_control_characters => {
                Key::Character(END_OF_INPUT)
            }
            minifb::Key::Up => Key::Arrow(Side::North),
            minifb::Key::Right => Key::Arrow(Side::East),
            minifb::Key::Down => Key::Arrow(Side::South),
            minifb::Key::Left => Key::Arrow(Side::West),
            minifb::Key::Enter | minifb::Key::NumPadEnter => Key::Enter,
            minifb::Key::Backspace => Key::Backspace,
            minifb::Key::PageUp => Key::PageUp,
            minifb::Key::PageDown => Key::PageDown,
            minifb::Key::Escape => Key::Quit,
            _ => return,
        };
        let _ = self.keys.send(key);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use minifb::Key::{D, LeftCtrl, RightCtrl, Up};

    use self::Event::{Character, Press, Release};
    use super::*;

    enum Event {
        Press(minifb::Key),
        Release(minifb::Key),
        Character(u32),
    }

    fn keys_from(is_macos: bool, events: &[Event]) -> Vec<Key> {
        let (sender, keys) = mpsc::channel();
        let mut keyboard = Keyboard { gets_control_characters: !is_macos, ..Keyboard::new(sender) };
        for event in events {
            match *event {
                Press(key) => keyboard.set_key_state(key, true),
                Release(key) => keyboard.set_key_state(key, false),
                Character(code) => keyboard.add_char(code),
            }
        }
        keys.try_iter().collect()
    }

    #[test]
    fn control_d_ends_the_input_once_on_every_system() {
        let x11 = keys_from(false, &[Press(LeftCtrl), Press(D), Character(4)]);
        let wayland = keys_from(false, &[Press(RightCtrl), Press(D), Character('d'.into())]);
        let macos = keys_from(true, &[Press(LeftCtrl), Release(RightCtrl), Press(D)]);
        assert_eq!([x11, wayland, macos], [[Key::Character(END_OF_INPUT)]; 3]);
    }

    #[test]
    fn d_is_a_letter_once_control_is_released() {
        let events = [Press(LeftCtrl), Release(LeftCtrl), Press(D), Character('d'.into())];
        assert_eq!(keys_from(true, &events), [Key::Character('d')]);
    }

    #[test]
    fn an_arrow_types_nothing_on_macos() {
        assert_eq!(keys_from(true, &[Press(Up), Character(0xF700)]), [Key::Arrow(Side::North)]);
    }

    #[test]
    fn surrogates_are_joined_and_a_lone_one_is_dropped() {
        let events = [0xD83D, 0xDC99, 0xDC99, 0xD83D, 0x61].map(Character);
        assert_eq!(keys_from(false, &events), ['\u{1F499}', 'a'].map(Key::Character));
    }
}

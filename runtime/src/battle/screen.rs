//! The interface to a battle's display and keyboard.

use auph_vm::arrows::Side;
use auph_vm::host::Halt;

use super::canvas::Canvas;

/// What Ctrl-D types.
pub(super) const END_OF_INPUT: char = '\u{4}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Arrow(Side),
    Character(char),
    Enter,
    Backspace,
    PageUp,
    PageDown,
    /// Escape, or closing the window.
    Quit,
}

/// Shows frames, and supplies key presses.
pub trait Screen {
    /// Whether a person is watching in real time, and so can type.
    fn is_live(&self) -> bool;

    /// Starts a frame, and returns whether it should be drawn.
    fn wants_frame(&mut self, is_over: bool) -> Result<bool, Halt>;

    fn show(&mut self, canvas: &Canvas) -> Result<(), Halt>;

    /// The keys pressed since the last call.
    fn keys(&mut self) -> Vec<Key>;
}

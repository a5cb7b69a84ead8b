//! The interface to a battle's standard streams and audio.

use auph_vm::host::Halt;

use crate::audio::SoundEffect;

/// All of a battle's I/O apart from its screen.
pub trait BattleIo {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt>;

    /// The next chunk of standard input, which is empty at the end of input, or `None` if none is
    /// ready. If `may_wait` is set, it may block briefly.
    fn try_read(&mut self, may_wait: bool) -> Result<Option<Vec<u8>>, Halt>;

    fn play(&mut self, effect: &SoundEffect) -> Result<(), Halt>;

    fn warn(&mut self, text: &str) -> Result<(), Halt>;

    /// Called after each frame. An error ends the battle.
    fn end_frame(&mut self) -> Result<(), Halt>;
}

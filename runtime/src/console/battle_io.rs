//! The console's implementation of a battle's I/O.

use std::time::Duration;

use auph_vm::host::{Halt, Host};

use super::Console;
use crate::audio::SoundEffect;
use crate::battle::{BattleIo, FRAMES_PER_SECOND};
use crate::terminal::POLL_INTERVAL;

impl BattleIo for Console {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        Host::write(self, bytes)
    }

    fn try_read(&mut self, may_wait: bool) -> Result<Option<Vec<u8>>, Halt> {
        self.read_with_timeout(if may_wait { POLL_INTERVAL } else { Duration::ZERO })
    }

    fn play(&mut self, effect: &SoundEffect) -> Result<(), Halt> {
        self.audio.start_effect(effect, &mut self.terminal)
    }

    fn warn(&mut self, text: &str) -> Result<(), Halt> {
        self.terminal.write_stderr(&format!("Warning: {text}\n"))
    }

    fn end_frame(&mut self) -> Result<(), Halt> {
        self.audio.end_frame(FRAMES_PER_SECOND, &mut self.terminal).and_then(|()| self.poll())
    }
}

//! The slow paths of I/O, which may call the host.

use std::time::Duration;

use super::Driver;
use crate::bytecode::Register;
use crate::host::{Halt, Sound};
use crate::machine::Machine;

impl Driver<'_> {
    pub(super) fn read_character(&mut self, to: Register) -> Result<(), Halt> {
        let Machine { io, stack, cell_type, .. } = self.interpreter.machine_mut();
        *stack.register(to) = match cell_type.holds_bytes() {
            true => io.read_byte(self.host)?.map_or(0, u64::from),
            false => io.read_character(self.host)?.map_or(0, u64::from),
        };
        Ok(())
    }

    pub(super) fn read_integer(&mut self, to: Register) -> Result<(), Halt> {
        let Machine { io, stack, .. } = self.interpreter.machine_mut();
        *stack.register(to) = io.read_integer(self.host)?.unwrap_or(0);
        Ok(())
    }

    pub(super) fn write_character(&mut self, from: Register) -> Result<(), Halt> {
        let Machine { io, stack, cell_type, .. } = self.interpreter.machine_mut();
        match *stack.register(from) {
            value if cell_type.holds_bytes() => io.write(&[value as u8], self.host),
            value => io.write_character(value, self.host),
        }
    }

    pub(super) fn write_integer(&mut self, from: Register) -> Result<(), Halt> {
        let Machine { io, stack, cell_type, .. } = self.interpreter.machine_mut();
        io.write_integer(cell_type.value(*stack.register(from)), self.host)
    }

    pub(super) fn read_byte(&mut self, to: Register) -> Result<(), Halt> {
        let Machine { io, stack, .. } = self.interpreter.machine_mut();
        if let Some(byte) = io.read_byte(self.host)? {
            *stack.register(to) = byte.into();
        }
        Ok(())
    }

    pub(super) fn write_byte(&mut self, from: Register) -> Result<(), Halt> {
        let Machine { io, stack, .. } = self.interpreter.machine_mut();
        io.write(&[*stack.register(from) as u8], self.host)
    }

    pub(super) fn play_sound(&mut self, sound: Register) -> Result<(), Halt> {
        let number = *self.register(sound) as i64;
        self.flush()?;
        self.host.play(Sound::new(number).ok_or(Halt::NoSuchSound(number))?)
    }

    pub(super) fn wait(&mut self, milliseconds: Register) -> Result<(), Halt> {
        let milliseconds = u64::try_from(*self.register(milliseconds) as i64).unwrap_or(0);
        self.flush()?;
        self.host.wait(Duration::from_millis(milliseconds))
    }

    pub(super) fn read_picture(&mut self, to: Register) -> Result<(), Halt> {
        self.flush()?;
        let picture = self.host.read_picture()?;
        *self.register(to) = self.machine_mut().trees.with_leaves(picture.0.as_flattened()).bits();
        Ok(())
    }
}

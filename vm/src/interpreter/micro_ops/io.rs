//! The fast paths of I/O, which only touch the machine's buffers.

use super::fallible;
use crate::bytecode::Register;
use crate::machine::Exit;

/// Reads a one-byte character that is already in the buffer.
#[derive(Clone, Copy)]
pub(crate) struct ReadCharacter(pub(crate) Register);

fallible!(ReadCharacter, |Self(to), cpu| {
    let highest = if cpu.cell_type().holds_bytes() { u8::MAX } else { 0x7F };
    let byte = cpu.machine.io.try_read(highest).ok_or(Exit::SlowPath)?;
    cpu.set_register(to, byte.into());
    Ok(())
});

/// Writes a one-byte character if the buffer has room.
#[derive(Clone, Copy)]
pub(crate) struct WriteCharacter(pub(crate) Register);

fallible!(WriteCharacter, |Self(from), cpu| {
    let value = cpu.register(from);
    let is_one_byte = value < 0x80 || cpu.cell_type().holds_bytes();
    (is_one_byte && cpu.machine.io.try_write(value as u8)).then_some(()).ok_or(Exit::SlowPath)
});

/// Reads a byte that is already in the buffer.
#[derive(Clone, Copy)]
pub(crate) struct ReadByte(pub(crate) Register);

fallible!(ReadByte, |Self(to), cpu| {
    let byte = cpu.machine.io.try_read(u8::MAX).ok_or(Exit::SlowPath)?;
    cpu.set_register(to, byte.into());
    Ok(())
});

/// Writes a byte if the buffer has room.
#[derive(Clone, Copy)]
pub(crate) struct WriteByte(pub(crate) Register);

fallible!(WriteByte, |Self(from), cpu| {
    let byte = cpu.register(from) as u8;
    cpu.machine.io.try_write(byte).then_some(()).ok_or(Exit::SlowPath)
});

/// If the buffer is full, it yields so that the driver flushes it.
#[derive(Clone, Copy)]
pub(crate) struct WriteLine(pub(crate) Register);

fallible!(WriteLine, |Self(from), cpu| {
    let value = cpu.integer(from);
    cpu.machine.io.try_write_line(value).then_some(()).ok_or(Exit::Yield)
});

#[derive(Clone, Copy)]
pub(crate) struct WriteBit(pub(crate) bool);

fallible!(WriteBit, |Self(bit), cpu| {
    cpu.machine.io.try_write_bit(bit).then_some(()).ok_or(Exit::Yield)
});

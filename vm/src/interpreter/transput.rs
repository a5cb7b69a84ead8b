//! The operations that need the host.

use std::time::Duration;

use super::cpu::Machine;
use super::stack::Stack;
use crate::bytecode::Op;
use crate::host::{Halt, Host, Sound};

/// Does an operation of the running frame.
pub(super) fn transput(
    op: Op,
    stack: &mut Stack,
    machine: &mut Machine,
    host: &mut dyn Host,
) -> Result<(), Halt> {
    let Machine { streams, heap, cell_type, .. } = machine;
    match op {
        Op::ReadCharacter { to } => {
            *stack.register(to) = match cell_type.holds_bytes() {
                true => streams.read_byte(host)?.map_or(0, u64::from),
                false => streams.read_character(host)?.map_or(0, u64::from),
            };
        }
        Op::ReadInteger { to } => *stack.register(to) = streams.read_integer(host)?.unwrap_or(0),
        Op::WriteCharacter { from } => match *stack.register(from) {
            value if cell_type.holds_bytes() => streams.write(&[value as u8], host)?,
            value => streams.write_character(value, host)?,
        },
        Op::WriteInteger { from } => {
            streams.write_integer(cell_type.value(*stack.register(from)), host)?;
        }
        Op::Play { sound } => {
            let number = *stack.register(sound) as i64;
            streams.hand_over(host)?;
            host.play(Sound::new(number).ok_or(Halt::NoSuchSound(number))?)?;
        }
        Op::Wait { milliseconds } => {
            let milliseconds = u64::try_from(*stack.register(milliseconds) as i64).unwrap_or(0);
            streams.hand_over(host)?;
            host.wait(Duration::from_millis(milliseconds))?;
        }
        Op::ReadPicture { to } => {
            streams.hand_over(host)?;
            *stack.register(to) = heap.with_leaves(host.read_picture()?.0.as_flattened()).bits();
        }
        _ => unreachable!("{op} does not need the host"),
    }
    Ok(())
}

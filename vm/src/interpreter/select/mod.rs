//! Instruction selection: chooses the handler for the next instruction, or for the next few.
//!
//! `instructions` maps each instruction to a micro-op.
//! The other files fuse neighbouring micro-ops into superinstructions. Each of their functions
//! settles one choice and passes the micro-ops so far on as a type, so the Rust compiler generates
//! a handler for every combination.

mod branches;
mod chains;
mod classes;
mod cursor;
mod instructions;
mod register_groups;
mod registers;
mod specialise;
mod tape;
mod tape_groups;

use self::classes::Selected;
use self::cursor::Cursor;
use super::cell_access::AnyCells;
use super::emitter::Emitter;
use super::micro_ops::control::Return;
use crate::arrows::CellType;
use crate::bytecode::Instruction;

/// Emits the handler for the first of `instructions`, fused with as many of the rest as it can be.
/// Only the first may be a jump target.
pub(super) fn emit(
    instructions: &[Instruction],
    cell_type: Option<CellType>,
    out: &mut Emitter<'_>,
) {
    let first = instructions::select(instructions[0], cell_type, out);
    let cursor = Cursor::new(first, &instructions[1..], cell_type, out);
    match first {
        Selected::Light(_)
        | Selected::Number(_)
        | Selected::NumberBranch(_)
        | Selected::Heavy(_)
        | Selected::Weigh(_)
        | Selected::Terminator(_) => match chains::gather(cursor) {
            Some(chain) => chains::emit(chain, out),
            None => registers::emit(register_groups::gather(cursor), out),
        },
        Selected::Tape(_) => tape::emit(&tape_groups::gather(cursor), cell_type, out),
        Selected::Branch { condition, when, target } => {
            out.begin_group(1);
            branches::emit_unfused(condition, when, target, cell_type, out);
        }
        Selected::Checkpoint(checkpoint) if instructions.get(1) == Some(&Instruction::Return) => {
            out.begin_group(2);
            out.push::<AnyCells>(Return(checkpoint));
        }
        Selected::Checkpoint(checkpoint) => {
            out.begin_group(1);
            out.push::<AnyCells>(checkpoint);
        }
        Selected::Unfused(encoded) => {
            out.begin_group(1);
            out.extend(encoded.words().len()).copy_from_slice(encoded.words());
        }
    }
}

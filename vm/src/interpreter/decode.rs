//! Turns verified bytecode into threaded code.

use super::bounds::BoundsTable;
use super::cell_access::AnyCells;
use super::cell_types::{self, Inferred};
use super::emitter::Emitter;
use super::select;
use super::threaded_code::{Mode, ThreadedCode};
use crate::allocation::AllocError;
use crate::bytecode::{FunctionId, Instruction, Verified};
use crate::integers::WeightTable;
use crate::machine::{CodeMap, Exit, Location};

pub(super) fn decode(module: &Verified, mode: Mode) -> Result<(ThreadedCode, CodeMap), AllocError> {
    let code = &module.code;
    let types = cell_types::infer(code);
    let mut map = CodeMap::for_code(code);
    let mut threaded = ThreadedCode {
        mode,
        words: Vec::new(),
        bounds: BoundsTable::default(),
        weight_tables: code.pools.weights.iter().map(WeightTable::of).collect(),
        counted_edges: Vec::new(),
    };
    // The first round lays the code out and fills in the map.
    let mut out = Emitter::new(code, &mut threaded, &mut map);
    emit_start(&mut out);
    let mut unresolved = Vec::new();
    for ((id, function), types) in (0..).map(FunctionId).zip(&code.functions).zip(&types) {
        decode_function(id, &function.instructions, types, &mut out, &mut unresolved);
    }
    i32::try_from(out.length()).map_err(|_| AllocError::System)?;

    // The second emits again, in place, the groups that refer to code which came after them.
    out.rewind(None);
    emit_start(&mut out);
    for Unresolved { start, block_end } in unresolved {
        let (function, address) = (start.function.index(), start.address.index());
        let instructions = &code.functions[function].instructions[address..block_end as usize];
        out.rewind(Some(start));
        select::emit(instructions, types[function][address].known(), &mut out);
    }
    Ok((threaded, map))
}

/// A group that was emitted before all its targets had offsets.
struct Unresolved {
    start: Location,
    block_end: u32,
}

/// The stub that calls the entry function and then finishes the run.
fn emit_start(out: &mut Emitter<'_>) {
    out.push::<AnyCells>(out.call((), FunctionId::ENTRY));
    out.push::<AnyCells>(Exit::Finished);
}

fn decode_function(
    id: FunctionId,
    instructions: &[Instruction],
    types: &[Inferred],
    out: &mut Emitter<'_>,
    unresolved: &mut Vec<Unresolved>,
) {
    let mut is_target = vec![false; instructions.len()];
    for target in instructions.iter().filter_map(|instruction| instruction.target()) {
        is_target[target.index()] = true;
    }
    out.begin_function(id);
    // No group may have a jump target inside it.
    for block in is_target.chunk_by(|_, &next_is_target| !next_is_target) {
        let end = out.next_address() + block.len();
        while out.next_address() < end {
            let start = out.next_address();
            select::emit(&instructions[start..end], types[start].known(), out);
            if out.take_forward_reference() {
                unresolved
                    .push(Unresolved { start: Location::new(id, start), block_end: end as u32 });
            }
        }
    }
}

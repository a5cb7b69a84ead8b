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
use crate::machine::{CodeMap, Exit};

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
    // The first round fills in the map, so that the second can resolve its jumps.
    for _ in 0..2 {
        let mut out = Emitter::new(code, &mut threaded, &mut map);
        out.push::<AnyCells>(out.call((), FunctionId::ENTRY));
        out.push::<AnyCells>(Exit::Finished);
        for ((id, function), types) in (0..).map(FunctionId).zip(&code.functions).zip(&types) {
            out.begin_function(id);
            decode_function(&function.instructions, types, &mut out);
        }
        i32::try_from(threaded.words.len()).map_err(|_| AllocError::System)?;
    }
    Ok((threaded, map))
}

fn decode_function(instructions: &[Instruction], types: &[Inferred], out: &mut Emitter<'_>) {
    let mut is_target = vec![false; instructions.len()];
    for target in instructions.iter().filter_map(|instruction| instruction.target()) {
        is_target[target.index()] = true;
    }
    // No group may have a jump target inside it.
    for block in is_target.chunk_by(|_, &next_is_target| !next_is_target) {
        let end = out.next_address() + block.len();
        while out.next_address() < end {
            let start = out.next_address();
            select::emit(&instructions[start..end], types[start].known(), out);
        }
    }
}

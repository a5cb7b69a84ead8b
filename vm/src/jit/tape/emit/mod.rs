//! Emits the machine code of a function, in one sweep in order of address.
//!
//! The code starts with the thunk that the interpreter calls. The groups follow, and then the
//! entries and the other rarely run stubs.

mod cache;
mod calls;
mod cells;
mod control;
mod dispatcher;
mod division;
mod exits;
mod instructions;
mod integers;
mod io;
mod moves;
mod profiling;
mod scan;

use std::ops::Range;

use self::control::Target;
use self::exits::Stub;
use super::coverage::is_interpreted;
use super::facts::{CACHE_LINES, Facts};
use super::flow::Labels;
use super::masm::{Assembler, Label, MACHINE, MacroAssembler, Memory};
use super::{Unit, groups};
use crate::bytecode::{Address, Instruction};
use crate::jit::executable::MachineCode;
use crate::jit::job::Speculation;
use crate::jit::pc_map::PcMap;
use crate::machine::osr::ExitReason;

/// A field of the machine, by its offset.
fn field(offset: usize) -> Memory {
    Memory(MACHINE, offset as i32)
}

struct Compiler<'a> {
    unit: &'a Unit<'a>,
    instructions: &'a [Instruction],
    labels: &'a Labels,
    asm: Assembler,
    /// For each of the labels.
    targets: Vec<Target>,
    /// Each with the address of its instruction.
    stubs: Vec<(Label, Stub, usize)>,
    /// For the [`PcMap`].
    code_starts: Vec<(u32, Address)>,
    /// Whether the branch that is being compiled stands for its opposite, in an unrolled loop.
    is_inverted: bool,
    /// The addresses of the group that is being compiled.
    group: Range<usize>,
    /// The address of the instruction that is being compiled.
    address: usize,
    /// Whether the code so far can fall through into what is emitted next.
    is_reachable: bool,
    facts: Facts,
    /// When each line of the cache was last used, by a clock that counts uses.
    last_used: [u64; CACHE_LINES],
    clock: u64,
    /// The end of the outermost loop around this code that keeps values cached.
    caching_until: usize,
    /// The latest instruction that has been merged into the branch before it.
    predicated: Option<usize>,
}

/// Returns `None` if the function is too long.
pub(in crate::jit) fn compile(unit: &Unit<'_>) -> Option<MachineCode> {
    let instructions = &unit.function.instructions;
    let is_included =
        |at| unit.speculation == Speculation::Generic || !unit.slow_paths.contains(at);
    let labels = Labels::find(instructions, unit.handlers, is_included);
    let mut asm = Assembler::default();
    let mut compiler = Compiler {
        unit,
        instructions,
        labels: &labels,
        targets: labels.all().iter().map(|_| Target::new(&mut asm)).collect(),
        asm,
        stubs: Vec::new(),
        code_starts: Vec::new(),
        is_inverted: false,
        group: 0..0,
        address: 0,
        is_reachable: false,
        facts: Facts::default(),
        last_used: [0; _],
        clock: 0,
        caching_until: 0,
        predicated: None,
    };
    compiler.emit_thunk();
    for group in groups(unit.handlers) {
        if is_included(group.start) {
            compiler.compile_group(group);
        } else if compiler.is_reachable {
            compiler.always_exit(group.start, ExitReason::GuardFailure);
        }
    }
    let entries = compiler.emit_entries();
    compiler.emit_stubs();
    let pc_map = PcMap::new(compiler.code_starts, instructions);
    Some(MachineCode { bytes: compiler.asm.finish()?, entries, pc_map })
}

impl Compiler<'_> {
    fn compile_group(&mut self, group: Range<usize>) {
        self.group = group.clone();
        self.locate(group.start);
        self.arrive();
        // The previous group may have compiled this one too.
        if !self.is_reachable || self.predicated == Some(group.start) {
            return;
        }
        let members = &self.instructions[group.clone()];
        if is_interpreted(members) {
            return self.always_exit(group.start, ExitReason::SlowPath);
        }
        self.guard_moves(members);
        self.guard_call(members);
        self.compile_straight(group);
    }

    fn compile_straight(&mut self, addresses: Range<usize>) {
        for address in addresses {
            self.locate(address);
            if self.is_reachable {
                self.instruction(self.instructions[address]);
            }
        }
    }
}

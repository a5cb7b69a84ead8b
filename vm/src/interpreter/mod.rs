//! The interpreter.
//!
//! Bytecode is not run as it stands. `decode` first turns it into *threaded code*, in which each
//! instruction is the address of its handler, followed by its operands:
//!
//! 1. `cell_types` infers the cell type at each instruction, so that handlers need not test it.
//! 2. `select` picks a micro-op for each instruction, and fuses neighbours into superinstructions.
//! 3. `emitter` lays them out and resolves the jumps.
//!
//! `dispatch` then runs handlers until one returns an [`Exit`] for the driver.

mod bounds;
mod cell_access;
mod cell_types;
mod context;
mod cpu;
mod decode;
mod dispatch;
mod edge;
mod emitter;
mod micro_ops;
#[cfg(jit)]
mod osr;
#[cfg(jit)]
mod osr_table;
mod select;
mod stack_guard;
mod threaded_code;
mod transfer;

use std::ops::Range;

use self::context::{Context, HotState, Locals};
#[cfg(jit)]
pub(crate) use self::osr_table::OsrActivity;
pub(crate) use self::threaded_code::Mode;
use self::threaded_code::ThreadedCode;
use crate::allocation::AllocError;
use crate::bytecode::Verified;
use crate::host::Settings;
use crate::machine::{CodeOffset, CountedEdge, Exit, Machine};

/// A module's threaded code, and the machine that it runs on.
pub(crate) struct Interpreter {
    code: ThreadedCode,
    /// Boxed because machine code has its address compiled in.
    context: Box<Context>,
}

impl Interpreter {
    pub(crate) fn new(
        module: &Verified,
        settings: Settings,
        mode: Mode,
    ) -> Result<Self, AllocError> {
        let (code, code_map) = decode::decode(module, mode)?;
        let mut machine = Machine::new(module, code_map, settings)?;
        if mode == Mode::Profile {
            machine.profile.edges = vec![0; code.words.len()];
        }
        Ok(Self { code, context: Box::new(Context { machine, locals: Locals::default() }) })
    }

    pub(crate) fn mode(&self) -> Mode {
        self.code.mode
    }

    pub(crate) fn machine(&self) -> &Machine {
        &self.context.machine
    }

    pub(crate) fn machine_mut(&mut self) -> &mut Machine {
        &mut self.context.machine
    }

    /// Runs from the machine's `pc`. Returns why it stopped and the fuel that is left, which is
    /// negative if it ran out.
    ///
    /// # Safety
    /// Whatever has changed the machine since [`Self::new`] must have kept its invariants, and the
    /// number of its edge counters.
    pub(crate) unsafe fn run(&mut self, fuel: i64) -> (Exit, i64) {
        let Context { machine, locals } = &mut *self.context;
        let (cell, frame) = machine.refresh_pointers();
        self.code.bounds.fit(machine.first_cell, machine.last_cell, machine.cell_type.width());
        locals.code = self.code.words.as_ptr();
        locals.saved = HotState { ip: locals.address_of(machine.pc), cell, frame, fuel };
        #[cfg(jit)]
        locals.osr.set_shape(machine.tape.shape());

        // SAFETY: the pointers and the bounds are fresh, the code was decoded from the verified
        // module that the machine was made for, and the caller guarantees the rest.
        let exit = unsafe { dispatch::resume(&mut self.context) };

        let Context { machine, locals } = &mut *self.context;
        let HotState { ip, cell, frame, fuel } = locals.saved;
        machine.pc = locals.offset_of(ip);
        machine.save_position(cell, frame);
        (exit, fuel)
    }

    /// After [`Exit::Sample`], the handler whose jump has just been taken.
    pub(crate) fn jump_source(&self) -> CodeOffset {
        let Context { machine, locals } = &*self.context;
        CodeOffset(machine.pc.0.wrapping_sub(locals.jump_words as u32))
    }

    /// In the order of the code. There are none unless the mode is [`Mode::Profile`].
    pub(crate) fn counted_edges(&self) -> &[CountedEdge] {
        &self.code.counted_edges
    }

    /// Where the threaded code is in memory.
    pub(crate) fn code_addresses(&self) -> Range<usize> {
        let Range { start, end } = self.code.words.as_ptr_range();
        start.addr()..end.addr()
    }

    /// Where the pool's weight tables are in memory, for machine code to share.
    #[cfg(jit)]
    pub(crate) fn weight_tables_address(&self) -> usize {
        self.code.weight_tables.as_ptr().expose_provenance()
    }
}

//! Everything that a running program can change.

use std::ptr;

use super::counters::ProfileCounters;
use super::io::IoBuffers;
use super::location::{CodeMap, CodeOffset};
#[cfg(jit)]
use super::osr::JitState;
use super::scan::tape_margin;
use super::stack::Stack;
use super::stops::Stops;
use crate::allocation::AllocError;
use crate::arrows::{CellType, Dispatcher, Tape};
use crate::bytecode::Verified;
use crate::host::Settings;
use crate::{adic, tree};

/// # Invariants
/// The engines do no bounds or type checks. They rely on these, whenever either runs:
///
/// - **The pointer is on the tape.** Every move checks that, whatever the compiler has proved,
///   and the tape's margins cover every cell offset in the code.
/// - **The frame is on the stack**, with room for all the registers of the running function, and
///   each frame has a link to its caller.
/// - **`pc` is at a handler** of the running function.
/// - **There is a word for each global** of the code.
/// - **`jit.environment` is valid**, if there is any machine code.
/// - **Registers and globals of the tree types hold valid references.** They start as null, the
///   verifier proved that they only get values of their own type, and a collection updates them.
pub(crate) struct Machine {
    // Raw pointers into `tape` and `stack`, which `refresh_pointers` sets before an engine runs.
    pub(crate) first_cell: *mut u8,
    pub(crate) last_cell: *mut u8,
    pub(crate) cell_type: CellType,
    pub(crate) stack_end: *mut u64,

    /// Where the run resumes. It is stale while an engine runs, as are the tape's pointer and the
    /// stack's running frame.
    pub(crate) pc: CodeOffset,
    /// Returns use no fuel, but unwinding a deep recursion must still yield to the driver.
    pub(crate) returns_left: u32,
    pub(crate) code_map: CodeMap,
    pub(crate) tape: Tape,
    pub(crate) stack: Stack,
    pub(crate) globals: Box<[u64]>,
    pub(crate) trees: tree::Heap,
    pub(crate) numbers: adic::Heap,
    pub(crate) dispatcher: Dispatcher,
    pub(crate) io: IoBuffers,
    pub(crate) profile: ProfileCounters,
    pub(crate) stops: Stops,
    #[cfg(jit)]
    pub(crate) jit: JitState,
}

impl Machine {
    pub(crate) fn new(
        module: &Verified,
        code_map: CodeMap,
        settings: Settings,
    ) -> Result<Self, AllocError> {
        Ok(Self {
            first_cell: ptr::null_mut(),
            last_cell: ptr::null_mut(),
            cell_type: CellType::INITIAL,
            stack_end: ptr::null_mut(),
            pc: CodeOffset(0),
            returns_left: 0,
            code_map,
            tape: Tape::new(tape_margin(&module.code), settings.max_memory)?,
            stack: Stack::default(),
            globals: vec![0; module.code.pools.globals.len()].into(),
            trees: tree::Heap::new(settings.collect_every),
            numbers: adic::Heap::default(),
            dispatcher: Dispatcher::new(settings.seed),
            io: IoBuffers::new(),
            profile: ProfileCounters::default(),
            stops: Stops::default(),
            #[cfg(jit)]
            jit: JitState::default(),
        })
    }

    /// Sets the raw pointers, and returns the addresses of the current cell and the running frame.
    pub(crate) fn refresh_pointers(&mut self) -> (*mut u8, *mut u64) {
        self.cell_type = self.tape.cell_type();
        self.first_cell = self.tape.first_cell();
        let width = self.cell_type.width();
        self.last_cell = self.first_cell.wrapping_add(self.tape.last() * width);
        let free = self.stack.frame_to_end();
        self.stack_end = free.end;
        (self.first_cell.wrapping_add(self.tape.pointer() * width), free.start)
    }

    /// Records the cell and the frame at which an engine has stopped.
    pub(crate) fn save_position(&mut self, cell: *mut u8, frame: *mut u64) {
        self.tape.point_at((cell.addr() - self.first_cell.addr()) / self.cell_type.width());
        self.stack.set_frame(frame);
    }
}

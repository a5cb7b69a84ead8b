//! The way from threaded code into machine code, and back.
//!
//! A *gate* is an instruction whose handler has been replaced by one that calls machine code.
//! Machine code stops only where a handler starts, with all that is live stored in the frames, so
//! the handlers can take up the run wherever it stops.

use std::ops::ControlFlow::{Break, Continue};

use super::cells::{AnyCells, Cells};
use super::cpu::{Cpu, Machine};
use super::dispatch::{Exit, Flow, Handler, Leave, Part, handler_without_operands};
use super::parts::control::pop_frame;
use super::program::{Offset, Program};
use crate::arrows::Shape;

/// The machine code of one region. It is given the running frame, the pointer in bytes from the
/// first cell, the fuel, the number of an entry, and the machine. It knows where that is already,
/// but Rust must see it lent.
pub(crate) type Routine =
    unsafe extern "sysv64" fn(*mut u64, usize, i64, u32, *mut Machine) -> Returned;

#[repr(C)]
pub(crate) struct Returned {
    /// [`DEPARTED`], unless the function has reached its `return`.
    fuel: i64,
    pointer: usize,
}

/// Says that the state is in [`Gates::departure`].
pub(crate) const DEPARTED: i64 = i64::MIN;

#[derive(Clone, Copy)]
pub(crate) struct Entrance {
    /// The only tape that the code is right for.
    pub(crate) shape: Shape,
    pub(crate) routine: Routine,
    pub(crate) entry: u32,
}

/// Why machine code has stopped short of a `return`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u32)]
pub(crate) enum Reason {
    /// The fuel is gone.
    #[default]
    Pause,
    /// The next instruction is outside the region.
    Onward,
    /// The next instruction is one for the interpreter, this time or always.
    Declined,
    /// Something that the code was made to rely on is not so.
    Surprised,
}

#[derive(Clone, Copy, Default)]
#[repr(C, align(8))]
pub(crate) struct Stop {
    pub(crate) at: Offset,
    pub(crate) reason: Reason,
}

impl Stop {
    /// As it lies in memory.
    pub(crate) fn to_bits(self) -> u64 {
        (self.reason as u64) << u32::BITS | u64::from(self.at.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Departure {
    pub(crate) stop: Stop,
    pub(crate) frame: *mut u64,
    pub(crate) pointer: usize,
    pub(crate) fuel: i64,
}

struct Gate {
    displaced: Handler,
    entrances: Vec<Entrance>,
    /// The shape for which the gate last asked for code.
    asked: Option<Shape>,
}

/// One stop in so many is noted. A prime, so that a loop's stops take turns.
const STOPS_PER_SAMPLE: u32 = 13;

pub(crate) struct Gates {
    pub(crate) departure: Departure,
    /// Machine code makes no call once the processor's stack has grown down to this address.
    pub(crate) stack_floor: usize,
    /// The address and the arguments of the helper that machine code is calling; then its results.
    pub(crate) exchange: [u64; 6],
    pub(super) shape: Option<Shape>,
    /// Whether a gate without code asks the driver for some.
    pub(super) is_eager: bool,
    /// How often machine code has stopped since the driver last looked, and one such stop.
    pub(super) stops: u32,
    pub(super) sample: Option<Stop>,
    /// For each word of the threaded code, one more than the index of its gate, or zero.
    numbers: Vec<u32>,
    gates: Vec<Gate>,
}

impl Gates {
    pub(super) fn new() -> Self {
        let (stop, frame) = (Stop::default(), std::ptr::null_mut());
        Self {
            departure: Departure { stop, frame, pointer: 0, fuel: 0 },
            stack_floor: usize::MAX,
            exchange: [0; _],
            shape: None,
            is_eager: false,
            stops: 0,
            sample: None,
            numbers: Vec::new(),
            gates: Vec::new(),
        }
    }

    #[inline(always)]
    fn index_of(&self, at: Offset) -> Option<usize> {
        (self.numbers[at.index()] as usize).checked_sub(1)
    }

    /// Makes the group at `at` a gate, if it is none yet. The entrance must be for that group.
    pub(super) fn open(&mut self, program: &mut Program, at: Offset, entrance: Option<Entrance>) {
        if self.numbers.is_empty() {
            self.numbers = vec![0; program.words()];
        }
        let index = self.index_of(at).unwrap_or_else(|| {
            let displaced = program.swap_handler(at, handler_without_operands::<AnyCells, Enter>());
            self.gates.push(Gate { displaced, entrances: Vec::new(), asked: None });
            self.numbers[at.index()] = self.gates.len() as u32;
            self.gates.len() - 1
        });
        let entrances = &mut self.gates[index].entrances;
        entrances.retain(|old| entrance.is_none_or(|new| new.shape != old.shape));
        entrances.extend(entrance);
    }

    /// Forgets the gate's code for a shape. One with no code left costs nothing more.
    pub(super) fn close(&mut self, program: &mut Program, at: Offset, shape: Shape) {
        let Some(index) = self.index_of(at) else { return };
        let gate = &mut self.gates[index];
        gate.entrances.retain(|entrance| entrance.shape != shape);
        if gate.entrances.is_empty() {
            program.swap_handler(at, gate.displaced);
            self.numbers[at.index()] = 0;
        }
    }
}

/// The handler of every gate.
#[derive(Clone, Copy)]
struct Enter;

impl<C: Cells> Part<C> for Enter {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let here =
            Offset(((cpu.hot.ip.addr() - cpu.machine.code.addr()) / size_of::<u64>()) as u32);
        let gates = &mut cpu.machine.gates;
        let index = gates.index_of(here).expect("only gates have this handler");
        let (gate, shape) = (&mut gates.gates[index], gates.shape);
        let Some(&Entrance { routine, entry, .. }) =
            gate.entrances.iter().find(|entrance| Some(entrance.shape) == shape)
        else {
            let asks = gates.is_eager && std::mem::replace(&mut gate.asked, shape) != shape;
            return Break(if asks {
                Leave::For(Exit::Gate)
            } else {
                Leave::Through(gate.displaced)
            });
        };
        let pointer = cpu.hot.cell.addr() - cpu.machine.first.addr();
        // SAFETY: the routine was made for this instruction of this verified code, on a tape of
        // this shape, and it outlives the gate. It needs and keeps the invariants of `Cpu`.
        let returned = unsafe { routine(cpu.hot.frame, pointer, cpu.hot.fuel, entry, cpu.machine) };
        match returned.fuel {
            DEPARTED => depart(cpu),
            _ => come_back(returned, cpu),
        }
    }
}

/// Finishes the `return` of the function that the gate is in.
#[inline(always)]
fn come_back(Returned { fuel, pointer }: Returned, cpu: &mut Cpu<'_>) -> Flow {
    (cpu.hot.cell, cpu.hot.fuel) = (cpu.machine.first.wrapping_add(pointer), fuel);
    pop_frame(cpu);
    let resume_at = (cpu.hot.ip.addr() - cpu.machine.code.addr()) / size_of::<u64>();
    cpu.machine.gates.note(Stop { at: Offset(resume_at as u32), reason: Reason::Onward });
    cpu.machine.returns_left = cpu.machine.returns_left.saturating_sub(1);
    pause_if(fuel < 0 || cpu.machine.returns_left == 0)?;
    Break(Leave::By(0))
}

#[inline(always)]
fn depart(cpu: &mut Cpu<'_>) -> Flow {
    let Departure { stop, frame, pointer, fuel } = cpu.machine.gates.departure;
    cpu.hot.ip = cpu.machine.code.wrapping_add(stop.at.index());
    (cpu.hot.cell, cpu.hot.frame) = (cpu.machine.first.wrapping_add(pointer), frame);
    cpu.hot.fuel = fuel;
    pause_if(fuel < 0)?;
    let gates = &mut cpu.machine.gates;
    gates.note(stop);
    // Going through a gate again would lead to the same stop.
    match gates.index_of(stop.at).filter(|_| stop.reason != Reason::Onward) {
        Some(index) => Break(Leave::Through(gates.gates[index].displaced)),
        None => Break(Leave::By(0)),
    }
}

#[inline(always)]
fn pause_if(is_due: bool) -> Flow {
    if is_due { Break(Leave::For(Exit::Pause)) } else { Continue(()) }
}

impl Gates {
    #[inline(always)]
    fn note(&mut self, stop: Stop) {
        self.stops += 1;
        if self.stops.is_multiple_of(STOPS_PER_SAMPLE) {
            self.sample = Some(stop);
        }
    }
}

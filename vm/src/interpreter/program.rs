//! A module's code as threaded code, and the way from a place in that back to the bytecode.

use std::mem::MaybeUninit;
use std::ops::Range;

use super::bounds::{Bounds, BoundsTable, Offsets};
use super::cell_types::{self, Inferred};
use super::cells::{AnyCells, Cells};
use super::dispatch::{Exit, Part, Threaded};
use super::edge::Edge;
use super::gauges::{Counted, Way};
use super::parts::control::{Call, CallJump};
use super::parts::scan::PROBED_CELLS;
use super::select::{self, chains};
use super::stack::{Link, words_cleared};
use crate::arrows::Tape;
use crate::bytecode::{Address, Cell, Code, FunctionId, Global, Instruction, Op, Type, WeightsId};
use crate::host::Halt;
use crate::integers::{Scales, Weights};

/// Threaded code is a run of these. Operands leave padding, so some bytes are never set.
pub(super) type Word = MaybeUninit<u64>;

/// What each margin of the tape has beyond the program's offsets, for wide reads.
pub(super) const SPARE_BYTES: usize = 256;

/// An index into the threaded code.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Offset(pub(crate) u32);

impl Offset {
    #[inline(always)]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// For each function, where each instruction's handler is. The members of a group share one.
type Layout = Vec<Vec<Offset>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Run,
    /// Every edge counts how often it is taken.
    Profile,
    /// Every launch goes through the driver.
    Battle,
}

pub(crate) struct Program {
    purpose: Purpose,
    /// In the order of the code.
    counted: Vec<Counted>,
    words: Vec<Word>,
    layout: Layout,
    bounds: BoundsTable,
    /// For each list of weights. Handlers point into this.
    scales: Vec<Scales>,
}

impl Program {
    /// The code must have been verified.
    pub(super) fn decode(code: &Code, purpose: Purpose) -> Result<Self, Halt> {
        let types = cell_types::infer(code);
        let layout = types.iter().map(|types| vec![Offset(0); types.len()]).collect();
        let scales = code.pools.weights.iter().map(Scales::of).collect();
        let mut program = Self {
            purpose,
            counted: Vec::new(),
            words: Vec::new(),
            layout,
            bounds: BoundsTable::default(),
            scales,
        };
        // The first pass finds where everything goes, so that the second can aim its jumps.
        for _ in 0..2 {
            program.words.clear();
            program.counted.clear();
            let mut out = Emitter { code, program: &mut program, place: None };
            out.push::<AnyCells>(out.call((), FunctionId::ENTRY));
            out.push::<AnyCells>(Exit::Finished);
            for (id, types) in (0..).map(FunctionId).zip(&types) {
                out.function(id, types);
            }
            i32::try_from(program.words.len()).map_err(|_| Halt::OutOfMemory)?;
        }
        Ok(program)
    }

    /// Must be called before the first run, and after each change to the tape's shape.
    pub(super) fn fit_to(&self, tape: &mut Tape) {
        let (first, width) = (tape.first_cell().addr(), tape.cell_type().width());
        self.bounds.fit(first..=first + tape.last() * width, width);
    }

    pub(super) fn counted(&self) -> &[Counted] {
        &self.counted
    }

    pub(super) fn words(&self) -> usize {
        self.words.len()
    }

    pub(super) fn addresses(&self) -> Range<usize> {
        let Range { start, end } = self.words.as_ptr_range();
        start.addr()..end.addr()
    }

    pub(super) fn address_of(&self, offset: Offset) -> *const Word {
        self.words.as_ptr().wrapping_add(offset.index())
    }

    pub(super) fn offset_of(&self, ip: *const Word) -> Offset {
        Offset(((ip.addr() - self.words.as_ptr().addr()) / size_of::<Word>()) as u32)
    }

    /// Where an instruction's handler is.
    pub(super) fn start_of(&self, function: FunctionId, address: Address) -> Offset {
        self.layout[function.index()][address.index()]
    }

    /// The addresses of the group that `offset` is in; `None` outside any function.
    pub(super) fn locate(&self, offset: Offset) -> Option<(FunctionId, Range<usize>)> {
        let function = self.layout.partition_point(|starts| starts[0] <= offset).checked_sub(1)?;
        let starts = &self.layout[function];
        let end = starts.partition_point(|&start| start <= offset);
        let first = starts.partition_point(|&start| start < starts[end - 1]);
        Some((FunctionId(function as u32), first..end))
    }
}

#[cfg(native)]
impl Program {
    pub(super) fn is_for_run(&self) -> bool {
        self.purpose == Purpose::Run
    }

    pub(super) fn scales_address(&self) -> usize {
        self.scales.as_ptr().expose_provenance()
    }

    /// Where each of a function's instructions has its handler.
    pub(crate) fn layout(&self, function: FunctionId) -> &[Offset] {
        &self.layout[function.index()]
    }

    /// A handler must start at `at`. The new one must be right for its operands, or read none.
    pub(super) fn swap_handler(
        &mut self,
        at: Offset,
        handler: super::dispatch::Handler,
    ) -> super::dispatch::Handler {
        // SAFETY: an instruction's first word is its handler.
        unsafe {
            self.words[at.index()].as_mut_ptr().cast::<super::dispatch::Handler>().replace(handler)
        }
    }
}

/// Appends instructions to a program.
pub(super) struct Emitter<'a> {
    code: &'a Code,
    program: &'a mut Program,
    /// The instruction being decoded. Before the first comes the call that starts the run.
    place: Option<(FunctionId, Address)>,
}

impl Emitter<'_> {
    fn function(&mut self, id: FunctionId, types: &[Inferred]) {
        let instructions = &self.code.functions[id.index()].instructions;
        let mut is_target = vec![false; instructions.len()];
        for target in instructions.iter().filter_map(|instruction| instruction.target()) {
            is_target[target.index()] = true;
        }

        let mut address = 0;
        for run in is_target.chunk_by(|_, &next_is_target| !next_is_target) {
            let end = address + run.len();
            while address < end {
                let rest = &instructions[address..end];
                if let Some(length) = chains::length(rest, self) {
                    // Each member has a handler, for itself and the rest of the chain.
                    for first in 0..length {
                        self.group(id, address + first, |out| {
                            chains::emit(&rest[first..length], out);
                            1
                        });
                    }
                    address += length;
                } else {
                    let cell_type = types[address].known();
                    address += self.group(id, address, |out| select::emit(rest, cell_type, out));
                }
            }
        }
    }

    /// `emit` pushes a handler, and says how many instructions have their place at it.
    fn group(
        &mut self,
        id: FunctionId,
        address: usize,
        emit: impl FnOnce(&mut Self) -> usize,
    ) -> usize {
        let start = self.here();
        self.place = Some((id, Address(address as u32)));
        let length = emit(self);
        self.program.layout[id.index()][address..address + length].fill(start);
        length
    }

    fn here(&self) -> Offset {
        Offset(self.program.words.len() as u32)
    }

    pub(super) fn push<C: Cells>(&mut self, part: impl Part<C>) {
        self.append(Threaded::new(part));
    }

    pub(super) fn append<P>(&mut self, instruction: Threaded<P>) {
        const { assert!(align_of::<Threaded<P>>() == size_of::<Word>()) };
        let room = self.extend(Threaded::<P>::WORDS);
        // SAFETY: the room is as long as the instruction, and the write needs no alignment.
        unsafe { room.as_mut_ptr().cast::<Threaded<P>>().write_unaligned(instruction) };
    }

    /// Not inlined, because thousands of instances of `append` call it.
    #[inline(never)]
    fn extend(&mut self, length: usize) -> &mut [Word] {
        let start = self.program.words.len();
        self.program.words.resize(start + length, Word::uninit());
        &mut self.program.words[start..]
    }

    #[inline(never)]
    pub(super) fn bounds(&mut self, reach: Offsets) -> Bounds {
        self.program.bounds.bounds(reach)
    }

    /// Whether `target` is the instruction that is being decoded.
    pub(super) fn is_here(&self, target: Address) -> bool {
        self.place.is_some_and(|(_, address)| address == target)
    }

    pub(super) fn purpose(&self) -> Purpose {
        self.program.purpose
    }

    /// In words, from the instruction that is pushed next.
    fn distance(&self, function: FunctionId, target: Address) -> isize {
        self.program.start_of(function, target).0.wrapping_sub(self.here().0) as i32 as isize
    }

    /// An edge for the instruction that is pushed next.
    pub(super) fn edge(&mut self, target: Address) -> Edge {
        self.edge_by(Way::Ending, target)
    }

    #[inline(never)]
    pub(super) fn edge_by(&mut self, way: Way, target: Address) -> Edge {
        let place = self.place.expect("only functions jump");
        let words = self.distance(place.0, target);
        if self.program.purpose != Purpose::Profile {
            return Edge::new(words);
        }
        let handler = self.here();
        self.program.counted.push(Counted { handler, way, place });
        Edge::counted(words, way)
    }

    /// A call that is the whole of the instruction that is pushed next.
    pub(super) fn call<P>(&self, before: P, callee: FunctionId) -> Call<P> {
        Call { before, jump: self.call_jump(callee, Threaded::<Call<P>>::WORDS) }
    }

    /// The jump of a call that is the last of the next `length` instructions.
    pub(super) fn call_after(&self, length: usize, callee: FunctionId) -> CallJump {
        let (function, Address(first)) = self.place.expect("only functions have chains");
        self.call_jump(callee, self.distance(function, Address(first + length as u32)) as usize)
    }

    #[inline(never)]
    fn call_jump(&self, callee: FunctionId, words: usize) -> CallJump {
        let registers = |id: FunctionId| self.code.functions[id.index()].registers.len();
        let resume_at = Offset(self.here().0.wrapping_add(words as u32));
        CallJump {
            link: Link::new(resume_at, self.place.map_or(0, |(caller, _)| registers(caller))),
            callee: self.distance(callee, Address(0)),
            cleared_words: words_cleared(registers(callee)),
        }
    }

    pub(super) fn scales(&self, weights: WeightsId) -> *const Scales {
        &self.program.scales[weights.0 as usize]
    }

    pub(super) fn weights(&self, weights: WeightsId) -> &Weights {
        &self.code.pools.weights[weights.0 as usize]
    }

    pub(super) fn type_of(&self, global: Global) -> Type {
        self.code.pools.globals[global.index()]
    }
}

/// How many bytes the tape needs at each end, so that no address that a handler forms from the
/// pointer lies outside it. Cells are taken at their widest, so this rests on no inferred type.
pub(super) fn margin(code: &Code) -> usize {
    let mut farthest = 0;
    let mut note = |distance: usize| farthest = distance.max(farthest);
    for instruction in code.functions.iter().flat_map(|function| &function.instructions) {
        let note_cell = |cell: Cell, _| note(cell.0.unsigned_abs().into());
        match *instruction {
            Instruction::Op(Op::Move { by }) => {
                note(i16::try_from(by).map_or(0, i16::unsigned_abs).into())
            }
            Instruction::Op(Op::Scan { stride, .. }) => {
                // Machine code probes first, and asks afterwards whether it has left the tape.
                note(usize::from(stride.get().unsigned_abs()) * PROBED_CELLS as usize)
            }
            other => other.cells(note_cell),
        }
    }
    farthest * size_of::<u64>() + SPARE_BYTES
}

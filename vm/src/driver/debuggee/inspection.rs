//! Views of a stopped run: its frames, its variables and its tape. None can change it.

use std::ops::RangeInclusive;

use super::{Debuggable, Debuggee};
use crate::adic::{Inspector, NumberView, Value};
use crate::arrows::{CellType, Dispatcher, Side, Tape};
use crate::bytecode::{FunctionId, Type};
use crate::debug::{Slot, Storage, VariableId};
use crate::machine::Machine;
use crate::source::Span;
use crate::tree::TreeView;

/// A frame's place on the stack. A callee's is greater than its caller's, and a later call may
/// have the same place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FrameId(pub(super) usize);

/// A call in progress.
#[derive(Clone, Copy)]
pub struct FrameView<'a> {
    pub id: FrameId,
    pub function: FunctionId,
    pub name: &'a str,
    /// The site or the operation that is next in the innermost frame, and the call in the others.
    pub span: Span,
    types: &'a [Type],
    registers: &'a [u64],
    program: &'a Debuggable,
    machine: &'a Machine,
    inspector: &'a Inspector,
    are_trees_lost: bool,
}

#[derive(Clone, Copy)]
pub enum ValueView<'a> {
    Number(NumberView<'a>),
    Tree(TreeView<'a>),
}

/// Cells have the numbers that the language gives them.
#[derive(Clone, Copy)]
pub struct TapeView<'a> {
    tape: &'a Tape,
    dispatcher: &'a Dispatcher,
    origin: i64,
    pending_move: i64,
}

impl Debuggee<'_> {
    /// The place of the innermost frame. It is quicker than [`Self::frames`].
    pub fn running_frame(&self) -> FrameId {
        FrameId(self.driver.machine().stack.running_frame())
    }

    /// Innermost first, without those of the functions that the compiler has added.
    pub fn frames(&self) -> impl Iterator<Item = FrameView<'_>> {
        let (machine, code) = (self.driver.machine(), &self.program.module.code);
        let calls = machine.stack.return_addresses().map(|it| machine.code_map.call_site(it));
        let locations = [self.driver.faulting_instruction()].into_iter().chain(calls);
        let mut point = self.point.map(|point| self.program.info.point(point).span);
        let frames = locations.zip(machine.stack.frame_words());
        frames.filter_map(move |(location, (frame, registers))| {
            let (location, point) = (location?, point.take());
            let function = &code.functions[location.function.index()];
            (!function.name.is_empty()).then(|| FrameView {
                id: FrameId(frame),
                function: location.function,
                name: &function.name,
                span: point.unwrap_or(function.origins[location.address.index()].span),
                types: &function.registers,
                registers,
                program: self.program,
                machine,
                inspector: &self.inspector,
                are_trees_lost: self.are_trees_lost,
            })
        })
    }

    pub fn tape(&self) -> TapeView<'_> {
        let (machine, info) = (self.driver.machine(), &self.program.info);
        TapeView {
            tape: &machine.tape,
            dispatcher: &machine.dispatcher,
            origin: info.origin as i64,
            pending_move: self.point.map_or(0, |point| info.point(point).pending_move),
        }
    }
}

impl<'a> FrameView<'a> {
    /// `None` if the variable is not bound, or is local to another function.
    pub fn value(self, id: VariableId) -> Option<ValueView<'a>> {
        let Self { program, machine, inspector, are_trees_lost, .. } = self;
        let variable = program.info.variable(id);
        if variable.function.is_some_and(|function| function != self.function) {
            return None;
        }
        let is_set = |flag| self.word(flag, Type::Int) != 0;
        match variable.storage {
            Storage::Number { is_bound, value } => is_bound.is_none_or(is_set).then(|| {
                let value = Value(self.word(value, Type::Adic));
                ValueView::Number(inspector.view(&machine.numbers, value))
            }),
            Storage::Tree { is_bound, root, branches, parents } => {
                let parts =
                    [(root, Type::Int), (branches, Type::Branches), (parents, Type::Parents)];
                let words = parts.map(|(slot, kind)| self.word(slot, kind));
                // SAFETY: the words have those types, and so are valid unless the trees are lost.
                let view = || ValueView::Tree(unsafe { TreeView::new(&machine.trees, words) });
                (is_set(is_bound) && !are_trees_lost).then(view)
            }
        }
    }

    fn word(self, slot: Slot, kind: Type) -> u64 {
        let (types, words, index) = match slot {
            Slot::Register(register) => (self.types, self.registers, register.index()),
            Slot::Global(global) => {
                (&*self.program.module.code.pools.globals, &*self.machine.globals, global.index())
            }
        };
        assert_eq!(types[index], kind, "the compiler has described the variable");
        words[index]
    }
}

impl TapeView<'_> {
    /// In Brainfuck it may be off the tape, until a cell is used.
    pub fn pointer(self) -> i64 {
        self.tape.pointer() as i64 - self.origin + self.pending_move
    }

    pub fn cells(self) -> RangeInclusive<i64> {
        -self.origin..=self.tape.last() as i64 - self.origin
    }

    pub fn cell_type(self) -> CellType {
        self.tape.cell_type()
    }

    /// `None` if there is no such cell.
    pub fn get(self, cell: i64) -> Option<i128> {
        let bits = || self.tape.load((cell + self.origin) as usize);
        self.cells().contains(&cell).then(|| self.cell_type().value(bits()))
    }

    pub fn has_dashes(self) -> bool {
        self.dispatcher.doomed != 0
    }

    /// For how many more launches the dashes in force destroy the arrows from that side.
    pub fn doomed_launches(self, side: Side) -> u32 {
        self.dispatcher.doomed_launches(side)
    }
}

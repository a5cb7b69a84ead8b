//! Lowers a program to one IR function.
//!
//! Brainfuck allows the pointer to leave the tape, and fails only when a cell there is used. On a
//! fenced tape the move itself fails. The two agree because moves are added up, and emitted only
//! when a command uses the cell that they lead to.

use std::mem;

use auph_vm::arrows::{CellType, Sentinel};
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test, Type};
use auph_vm::dialect::{Dialect, EndOfInput};
use auph_vm::profile::Event;
use auph_vm::source::Span;

use super::ast::{Command, Run};
use crate::front_end::instrumentation::Instrumenter;
use crate::ir::{self, BlockId, Builder, Terminator};

pub(super) const FUNCTION_NAME: &str = "main";

/// The cells to the left of the starting one. Some published programs step there.
const LEFT_MARGIN: u32 = 1024;

const CELL: Cell = Cell::CURRENT;

pub(super) fn lower(runs: &[Run], dialect: Dialect, instrumenter: Instrumenter<'_>) -> ir::Program {
    let mut builder = Builder::new(FUNCTION_NAME.to_owned(), Span::default());
    let byte = builder.function.add_register(Type::Int);
    let mut lowerer =
        Lowerer { builder, instrumenter, dialect, byte, pending_move: 0, open_loops: Vec::new() };
    lowerer.set_up_tape();
    runs.iter().for_each(|&run| lowerer.run(run));
    lowerer.end(runs.last());
    lowerer.builder.end_block(Terminator::Return, BlockId::ENTRY);
    ir::Program { functions: vec![lowerer.builder.function], ..ir::Program::default() }
}

struct Lowerer<'a> {
    builder: Builder,
    instrumenter: Instrumenter<'a>,
    dialect: Dialect,
    /// Carries a byte between a cell and I/O.
    byte: Register,
    /// The sum of the moves since a cell was last used.
    pending_move: i64,
    /// The header and the first body block of each loop that is open, outermost first.
    open_loops: Vec<(BlockId, BlockId)>,
}

impl Lowerer<'_> {
    fn set_up_tape(&mut self) {
        let Dialect { cell_width, cells, .. } = self.dialect;
        let to = CellType::new(cell_width.bits().into(), false).expect("it is at most 64 bits");
        self.builder.emit(Op::Retype { to });
        self.builder.emit(Op::Resize { cells: cells.get().saturating_add(LEFT_MARGIN.into()) });
        self.builder.emit(Op::Move { by: LEFT_MARGIN.into() });
        self.builder.emit(Op::Fence {});
        if let Some(info) = self.instrumenter.debug_info() {
            info.origin = LEFT_MARGIN as usize;
        }
    }

    fn run(&mut self, run: Run) {
        self.builder.origin.span = run.span();
        if run.command != Command::Close {
            let tally = self.instrumenter.tally(run.span(), || Event::Began);
            self.emit_tally(tally);
        }
        if !matches!(run.command, Command::Left | Command::Right) && self.pending_move != 0 {
            self.builder.emit(Op::Move { by: mem::take(&mut self.pending_move) });
        }
        let length = i64::from(run.length);
        match run.command {
            Command::Left => self.pending_move -= length,
            Command::Right => self.pending_move += length,
            Command::Increment => self.add(length),
            Command::Decrement => self.add(-length),
            Command::Output => self.output(run.length),
            Command::Input => self.input(run.length),
            Command::Open => self.open_loop(),
            Command::Close => self.close_loop(),
        }
    }

    fn end(&mut self, last: Option<&Run>) {
        let span = last.map_or_else(Span::default, |run| run.span());
        let tally = self.instrumenter.end_of_function(Span { start: span.end, ..span });
        self.emit_tally(tally);
    }

    /// A debugger must know where the source has the pointer, and which loops it can step over.
    fn emit_tally(&mut self, tally: Option<Op>) {
        self.builder.emit_optional(tally);
        if let Some(point) = self.instrumenter.last_stop_point() {
            point.pending_move = self.pending_move;
            point.loop_depth = self.open_loops.len() as u32;
        }
    }

    fn add(&mut self, amount: i64) {
        self.builder.emit(Op::Add { cell: CELL, amount: Bits(amount as u64) });
    }

    fn output(&mut self, times: u32) {
        self.builder.emit(Op::Load { to: self.byte, cell: CELL });
        (0..times).for_each(|_| self.builder.emit(Op::WriteByte { from: self.byte }));
    }

    /// `read_byte` leaves its register alone at the end of input, so that is set first.
    fn input(&mut self, times: u32) {
        let to = self.byte;
        let default = match self.dialect.end_of_input {
            EndOfInput::Unchanged => Op::Load { to, cell: CELL },
            EndOfInput::Zero => Op::Const { to, value: 0 },
            EndOfInput::MinusOne => Op::Const { to, value: -1 },
        };
        for _ in 0..times {
            self.builder.emit(default);
            self.builder.emit(Op::ReadByte { to });
            self.builder.emit(Op::Store { cell: CELL, from: to });
        }
    }

    fn open_loop(&mut self) {
        self.open_loops.push((self.builder.label(), self.builder.label()));
    }

    /// The header gets its test only now, so that the exit is numbered after the body.
    fn close_loop(&mut self) {
        let (header, body) = self.open_loops.pop().expect("the parser has paired the brackets");
        let exit = self.builder.new_block();
        self.builder.end_block(Terminator::Jump(header), exit);
        let test = Test::CellIs { cell: CELL, sentinel: Sentinel::ZERO };
        self.builder.function[header].terminator = Terminator::Branch { test, yes: exit, no: body };
    }
}

//! Lowers the HIR to IR. Quiver is the entry function, and each reachable `i` arrow is a function.
//! Every other arrow is expanded at its call sites.

use std::mem;

use auph_vm::arrows::{ArrowId, DASH_REACH, Effect};
use auph_vm::bytecode::{Bits, Cell, FunctionId, Op, Origin, Register, Test, Type, WrittenSide};
use auph_vm::profile::Event;
use auph_vm::source::Span;

use super::QUIVER;
use super::ast::{Call, IoFormat, Operation};
use super::hir::Program;
use crate::front_end::instrumentation::Instrumenter;
use crate::ir::{self, Block, BlockId, Function, Statement, Terminator};

/// Longer blocks are split, so that code generation can free the IR piece by piece.
const MAX_BLOCK_LENGTH: usize = 1 << 14;

/// Whether calls go through the arrow dispatcher. Only a dash or a battle observes the difference.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LaunchMode {
    Dispatched,
    Elided,
}

pub(super) fn lower(
    program: &Program,
    launch_mode: LaunchMode,
    mut instrumenter: Instrumenter<'_>,
) -> ir::Program {
    let mut loops = Vec::new();
    let mut functions =
        vec![Lowerer::new(program, launch_mode, &mut loops, &mut instrumenter).quiver()];
    while let Some(&id) = loops.get(functions.len() - 1) {
        instrumenter.begin_function(functions.len());
        functions.push(Lowerer::new(program, launch_mode, &mut loops, &mut instrumenter).arrow(id));
    }
    ir::Program { functions, ..ir::Program::default() }
}

pub(super) fn function_name(arrow: Option<ArrowId>) -> String {
    arrow.map_or("Quiver".to_owned(), |id| format!("arrow {id}"))
}

struct Lowerer<'a, 'l> {
    instrumenter: &'a mut Instrumenter<'l>,
    /// Whether the next call always runs exactly as often as the last tally emitted.
    can_share_tally: bool,
    program: &'a Program,
    launch_mode: LaunchMode,
    /// The `i` arrows that have been called so far, in the order of their functions.
    loops: &'a mut Vec<ArrowId>,
    function: Function,
    /// The statements of the current block, which will be appended to the function.
    statements: Vec<Statement>,
    origin: Origin,
}

impl<'a, 'l> Lowerer<'a, 'l> {
    fn new(
        program: &'a Program,
        launch_mode: LaunchMode,
        loops: &'a mut Vec<ArrowId>,
        instrumenter: &'a mut Instrumenter<'l>,
    ) -> Self {
        let origin = Origin { span: Span::new(QUIVER, 0..0), inside: None };
        let (function, statements) = Default::default();
        Self {
            instrumenter,
            can_share_tally: false,
            program,
            launch_mode,
            loops,
            function,
            statements,
            origin,
        }
    }

    fn quiver(mut self) -> Function {
        self.calls(&self.program.quiver, None);
        let last = self.origin.span;
        let end = self.instrumenter.end_of_function(Span { start: last.end, ..last });
        self.emit_optional(end);
        self.end_block(Terminator::Return);
        Function { name: function_name(None), ..self.function }
    }

    fn arrow(mut self, id: ArrowId) -> Function {
        let (Some(definition), Some(Operation::Loop { stop, body })) =
            (self.program.definition(id), self.program.operation(id))
        else {
            unreachable!("only `i` arrows become functions");
        };
        self.origin.span = definition.span;
        self.end_block(Terminator::Jump(self.block_after(1)));
        let head = self.end_block(Terminator::Return);
        let first = self.block_after(0);

        self.calls(body, Some(id));
        self.origin.span = definition.span;
        self.end_block(Terminator::Jump(head));
        let exit = self.end_block(Terminator::Return);

        let test = Test::CellIs { cell: Cell::CURRENT, sentinel: *stop };
        self.function[head].terminator = Terminator::Branch { test, yes: exit, no: first };
        Function { name: function_name(Some(id)), ..self.function }
    }

    fn calls(&mut self, calls: &[Call], owner: Option<ArrowId>) {
        let mut follows_input = false;
        for (index, call) in calls.iter().enumerate() {
            self.origin.span = call.span;
            if self.statements.len() >= MAX_BLOCK_LENGTH {
                self.end_block(Terminator::Jump(self.block_after(1)));
            }
            let operation = self.program.operation(call.arrow);
            let is_input = matches!(operation, Some(Operation::Input(_)));
            let is_consecutive_input = mem::replace(&mut follows_input, is_input) && is_input;
            // A call of the loop itself in tail position is the same as the loop's next iteration.
            let is_tail_call = index + 1 == calls.len()
                && owner == Some(call.arrow)
                && call.effect == Effect::Plain;
            self.launch(call, |lowerer| {
                lowerer.tally(call);
                if is_consecutive_input {
                    lowerer.emit(Op::Move { by: 1 });
                }
                if let Some(operation) = operation.filter(|_| !is_tail_call) {
                    lowerer.operation(call.arrow, operation);
                }
            });
        }
    }

    /// Instruments a call. Calls that always run together share a tally.
    fn tally(&mut self, call: &Call) {
        let is_elided = self.launch_mode == LaunchMode::Elided;
        let began = match mem::replace(&mut self.can_share_tally, is_elided) {
            true => self.instrumenter.tally_with_last(call.span, || Event::Began),
            false => self.instrumenter.tally(call.span, || Event::Began),
        };
        self.emit_optional(began);
        if let Some(point) = self.instrumenter.last_stop_point() {
            point.arrow = self.program.definition(call.arrow).map(|it| (it.id, it.span));
        }
        match self.program.operation(call.arrow) {
            Some(Operation::Loop { .. }) => {
                let event = || Event::Called(function_name(Some(call.arrow)).into());
                let called = self.instrumenter.tally_with_last(call.span, event);
                self.emit_optional(called);
                self.can_share_tally = false;
            }
            Some(
                Operation::Input(_)
                | Operation::Output(_)
                | Operation::Resize(_)
                | Operation::Retype(_),
            ) => self.can_share_tally = false,
            _ => {}
        }
    }

    /// Wraps a call's operation in its launch test, and follows it with its dash, if any.
    fn launch(&mut self, call: &Call, lower_operation: impl FnOnce(&mut Self)) {
        if self.launch_mode == LaunchMode::Elided {
            return lower_operation(self);
        }
        let Call { arrow, side, effect, .. } = *call;
        let test = Test::Launch { arrow, side: WrittenSide(side), effect };
        let (survived, destroyed) = (self.block_after(1), self.block_after(2));
        let after = self.block_after(2 + u32::from(self.instrumenter.is_for_profiler()));
        self.end_block(Terminator::Branch { test, yes: survived, no: destroyed });

        let dash = (effect == Effect::Dash).then(|| match side {
            Some(side) => Op::Dash { side, reach: DASH_REACH },
            None => {
                // Read this launch's side now, since a loop makes further launches before it
                // dashes.
                let side = self.scratch(Type::Side);
                self.emit(Op::RandomSide { to: side });
                Op::DashFrom { side }
            }
        });
        lower_operation(self);
        if let Some(dash) = dash {
            self.emit(dash);
        }
        self.end_block(Terminator::Jump(after));
        if let Some(tally) = self.instrumenter.tally(call.span, || Event::Destroyed) {
            self.emit(tally);
            self.end_block(Terminator::Jump(after));
        }
    }

    fn operation(&mut self, id: ArrowId, operation: &Operation) {
        let cell = Cell::CURRENT;
        // Every tape is shorter than 2^63 cells, so saturating the distance changes nothing.
        let distance = |amount: u64| i64::try_from(amount).unwrap_or(i64::MAX);
        let op = match *operation {
            Operation::Add(amount) => Op::Add { cell, amount: Bits(amount) },
            Operation::Subtract(amount) => Op::Add { cell, amount: Bits(amount.wrapping_neg()) },
            Operation::Multiply(0) => Op::Set { cell, value: Bits(0) },
            Operation::Multiply(factor) => {
                Op::Assign { cell, source: cell, factor: Bits(factor), amount: Bits(0) }
            }
            Operation::Power(0) => Op::Set { cell, value: Bits(1) },
            Operation::Power(exponent) => Op::Power { cell, exponent },
            Operation::Divide(divisor) => Op::Divide { cell, divisor },
            Operation::Remainder(divisor) => Op::Remainder { cell, divisor },
            Operation::Right(amount) => Op::Move { by: distance(amount) },
            Operation::Left(amount) => Op::Move { by: -distance(amount) },
            Operation::Input(format) => {
                let to = self.scratch(Type::Int);
                self.emit(match format {
                    IoFormat::Character => Op::ReadCharacter { to },
                    IoFormat::Integer => Op::ReadInteger { to },
                });
                Op::Store { cell, from: to }
            }
            Operation::Output(format) => {
                let from = self.scratch(Type::Int);
                self.emit(Op::Load { to: from, cell });
                match format {
                    IoFormat::Character => Op::WriteCharacter { from },
                    IoFormat::Integer => Op::WriteInteger { from },
                }
            }
            Operation::Loop { .. } => Op::Call { function: self.function_of(id) },
            Operation::AddCell(location) => Op::AddLocated { cell, location },
            Operation::Resize(cells) => Op::Resize { cells },
            Operation::Retype(to) => Op::Retype { to },
            Operation::SetSpeed(pixels) => Op::SetSpeed { pixels },
            Operation::SetVisible(arrows) => Op::SetVisible { arrows },
        };
        self.emit(op);
    }

    fn function_of(&mut self, id: ArrowId) -> FunctionId {
        let index = self.loops.iter().position(|&known| known == id).unwrap_or_else(|| {
            self.loops.push(id);
            self.loops.len() - 1
        });
        FunctionId(index as u32 + 1)
    }

    /// No value outlives its call, so one register of each type is enough.
    fn scratch(&mut self, kind: Type) -> Register {
        match self.function.registers.iter().position(|&known| known == kind) {
            Some(index) => Register(index as u32),
            None => self.function.add_register(kind),
        }
    }

    fn emit(&mut self, op: Op) {
        self.statements.push(Statement { op, origin: self.origin });
    }

    fn emit_optional(&mut self, op: Option<Op>) {
        op.into_iter().for_each(|op| self.emit(op));
    }

    /// The id that the block `count` places after the current one will have.
    fn block_after(&self, count: u32) -> BlockId {
        BlockId(self.function.blocks.len() as u32 + count)
    }

    fn end_block(&mut self, terminator: Terminator) -> BlockId {
        // There may be millions of blocks, so short ones are copied to allocations of exact size.
        let statements = match self.statements.len() {
            ..=8 => self.statements.drain(..).collect::<Box<[_]>>().into_vec(),
            _ => mem::take(&mut self.statements),
        };
        self.function.add_block(Block { statements, terminator, origin: self.origin })
    }
}

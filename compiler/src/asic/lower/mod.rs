//! Lowers the HIR to IR. Each definition becomes a function.
//!
//! Parameters are registers. A variable is two globals: its value, and whether it is bound. A
//! command that mentions a list forks, and runs one *arm* for each item.

mod calls;
mod conditions;
mod debugging;
mod forks;
mod mentions;
mod tail_calls;
mod ties;

use std::slice;

use auph_vm::adic::Mark;
use auph_vm::bytecode::{Op, Register, Type};
use auph_vm::debug::VariableId;
use auph_vm::profile::Event;
use auph_vm::source::Span;
use hashbrown::HashMap;

use self::calls::CallTargets;
use self::forks::{ArmUse, Arms};
use self::tail_calls::{overwritten_values, skipped_ifs, tail_positions};
use super::cardinality::Cardinality;
use super::hir::{Body, Command, Program, StackCode, StackOp};
use super::symbols::{FunctionIndex, Variable};
use crate::front_end::instrumentation::Instrumenter;
use crate::ir::{self, BlockId, Builder, Function, Terminator};

/// Whether the main program prints the values of its bare expressions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Echo {
    Off,
    On,
}

pub(super) fn lower(
    program: &Program,
    echo: Echo,
    mut instrumenter: Instrumenter<'_>,
) -> ir::Program {
    let targets = CallTargets::of(program);
    debugging::declare_globals(program, &mut instrumenter);
    let start = program.main.commands.first().map_or(program.main.end, |&(_, span)| span);
    let mut functions = vec![
        Lowerer::new(program, &targets, None, start, &mut instrumenter).body(&program.main, echo),
    ];
    for component in &targets.components {
        for &name in component {
            for definition in &program.functions[name.0].definitions {
                instrumenter.begin_function(functions.len());
                let mut lowerer =
                    Lowerer::new(program, &targets, Some(name), definition.head, &mut instrumenter);
                lowerer.declare_parameters(&definition.parameters);
                functions.push(lowerer.body(&definition.body, Echo::Off));
            }
        }
        functions.extend(targets.trampoline(program, component));
    }
    let mut lowered = ir::Program { functions, inlined: Vec::new(), pools: program.pools.clone() };
    // The entries of a session, and a debugger, rely on the numbers that the globals have now.
    if echo == Echo::Off && !instrumenter.is_for_debugger() {
        lowered.drop_unused_pools();
    }
    lowered
}

struct Lowerer<'a, 'l> {
    instrumenter: &'a mut Instrumenter<'l>,
    /// For instrumenting: the ifs that the current command's tail call skips, which must still be
    /// counted.
    skipped_ifs: Vec<Span>,
    program: &'a Program,
    targets: &'a CallTargets,
    /// `None` in the main program.
    name: Option<FunctionIndex>,
    out: Builder,
    parameters: Vec<Register>,
    /// A debugger's names for them.
    parameter_ids: Vec<VariableId>,
    /// The target of a self tail call.
    start: BlockId,
    /// The value of the last bare expression.
    result: Register,
}

impl<'a, 'l> Lowerer<'a, 'l> {
    fn new(
        program: &'a Program,
        targets: &'a CallTargets,
        name: Option<FunctionIndex>,
        head: Span,
        instrumenter: &'a mut Instrumenter<'l>,
    ) -> Self {
        let function = name.map(|name| &program.functions[name.0]);
        let mut out = Builder::new(program.name_of(name).to_owned(), head);
        let arguments = &program.arguments[..function.map_or(0, |it| it.definitions[0].arity)];
        let get = |&global| out.emit_value(Type::Adic, |to| Op::Get { to, global });
        let parameters = arguments.iter().map(get).collect();
        let start = out.label();
        let result = out.emit_value(Type::Adic, |to| Op::Clear { to });
        Self {
            instrumenter,
            skipped_ifs: Vec::new(),
            program,
            targets,
            name,
            out,
            parameters,
            parameter_ids: Vec::new(),
            start,
            result,
        }
    }

    fn body(mut self, body: &Body, echo: Echo) -> Function {
        let (mut join_blocks, is_overwritten) = (HashMap::new(), overwritten_values(body));
        for (index, is_last) in tail_positions(body).into_iter().enumerate() {
            let (command, span) = &body.commands[index];
            self.out.origin.span = *span;
            if command.is_site() {
                self.tally(Event::Began);
            }
            match command {
                Command::If { condition, otherwise } => {
                    let join =
                        *join_blocks.entry(*otherwise).or_insert_with(|| self.out.new_block());
                    self.condition(condition, join);
                }
                Command::Evaluate(value)
                    if is_overwritten[index] && self.name.is_some() && self.is_finite(value) =>
                {
                    self.discard(value);
                }
                Command::Evaluate(value) if self.name.is_some() => {
                    let is_tail =
                        is_last && command.callee().is_some_and(|it| self.is_in_same_component(it));
                    if is_tail && self.instrumenter.is_enabled() {
                        self.skipped_ifs = skipped_ifs(body, index);
                    }
                    let from = self.collect(value, is_tail);
                    self.out.emit(Op::Copy { to: self.result, from });
                }
                command => self.command(command, echo),
            }
            if let Some(join) = join_blocks.remove(&(index + 1)) {
                self.out.end_block(Terminator::Jump(join), join);
            }
        }
        self.out.origin.span = body.end;
        if self.name.is_some() {
            self.out.emit(Op::Put { global: Program::RESULT, from: self.result });
        }
        self.out.emit_optional(self.instrumenter.end_of_function(body.end));
        self.out.end_block(Terminator::Return, BlockId::ENTRY);
        self.out.function
    }

    fn command(&mut self, command: &Command, echo: Echo) {
        match command {
            Command::Assign(targets, value) => {
                let value = self.collect(value, false);
                targets.iter().for_each(|&target| self.assign(target, value));
            }
            Command::Input(targets) => {
                for &target in targets {
                    let value = self.out.emit_value(Type::Adic, |to| Op::ReadNumber { to });
                    self.assign(target, value);
                }
            }
            Command::Print(value) | Command::Evaluate(value) => {
                for (index, code) in value.iter().enumerate() {
                    let is_silent = matches!(code.last(), Some(&(StackOp::Call(call), _))
                        if self.program.cardinalities.of_call(call) == Cardinality::Nothing);
                    let prints =
                        matches!(command, Command::Print(_)) || (echo == Echo::On && !is_silent);
                    self.tally_alternative(index);
                    self.visit(code, prints);
                }
            }
            &Command::Define { function, version } => {
                let function = &self.program.functions[function.0];
                let from = self.integer(version as i64);
                self.out.emit(Op::Put { global: function.version, from });
            }
            Command::If { .. } => unreachable!("the body lowers its ifs"),
        }
    }

    fn tally(&mut self, event: Event) {
        self.out.emit_optional(self.instrumenter.tally(self.out.origin.span, || event));
    }

    /// Called before each alternative. Each one after the first counts as a further arm.
    fn tally_alternative(&mut self, index: usize) {
        if index > 0 {
            self.tally(Event::ArmTaken);
        }
    }

    fn integer(&mut self, value: i64) -> Register {
        self.out.emit_value(Type::Int, |to| Op::Const { to, value })
    }

    fn assign(&mut self, variable: Variable, from: Register) {
        self.announce_write(variable);
        match variable {
            Variable::Parameter(index) => {
                self.out.emit(Op::Copy { to: self.parameters[index], from })
            }
            Variable::Global(name) => {
                let (storage, yes) = (self.program.variables[name.0 as usize], self.integer(1));
                self.out.emit(Op::Put { global: storage.value, from });
                self.out.emit(Op::Put { global: storage.is_bound, from: yes });
            }
        }
    }

    /// Evaluates every arm, and prints each value if `prints` is set.
    fn visit(&mut self, code: &StackCode, prints: bool) {
        let mut arms = Arms::new(ArmUse::Visit, slice::from_ref(code), &self.out);
        let from = self.evaluate(code, &mut arms);
        if prints {
            self.out.emit(Op::WriteNumber { from });
        }
        arms.finish(&mut self.out);
    }

    /// Evaluates every arm, and returns the list of their results.
    fn collect(&mut self, alternatives: &[StackCode], is_tail: bool) -> Register {
        // The last operation's result is appended whole, so it never forks.
        let may_fork = |code: &StackCode| {
            code[..code.len() - 1].iter().any(|&(it, _)| self.cardinality(it) > Cardinality::Number)
        };
        let list = match alternatives {
            [code] if !may_fork(code) => None,
            _ => Some(self.out.emit_value(Type::Adic, |to| Op::Begin { to })),
        };
        for (index, code) in alternatives.iter().enumerate() {
            self.tally_alternative(index);
            let mut arms =
                Arms::new(ArmUse::Collect { list, is_tail }, slice::from_ref(code), &self.out);
            let more = self.evaluate(code, &mut arms);
            let Some(list) = list else {
                return more;
            };
            self.out.emit(Op::Append { to: list, list, more });
            arms.finish(&mut self.out);
        }
        let list = list.expect("there is an alternative");
        self.out.emit_value(Type::Adic, |to| Op::Mark { to, list, mark: Mark::Finish })
    }

    /// Evaluates every arm as `collect` does, but builds no list. No fork may be endless.
    fn discard(&mut self, alternatives: &[StackCode]) {
        for (index, code) in alternatives.iter().enumerate() {
            self.tally_alternative(index);
            let usage = ArmUse::Collect { list: None, is_tail: false };
            let mut arms = Arms::new(usage, slice::from_ref(code), &self.out);
            self.evaluate(code, &mut arms);
            arms.finish(&mut self.out);
        }
    }

    fn is_finite(&self, alternatives: &[StackCode]) -> bool {
        alternatives.iter().flatten().all(|&(it, _)| self.cardinality(it) < Cardinality::Endless)
    }

    /// How many arms the operation can fork into.
    fn cardinality(&self, stack_op: StackOp) -> Cardinality {
        match stack_op {
            StackOp::Read { variable, .. } => {
                self.program.cardinalities.of_variable(variable, self.name)
            }
            StackOp::Call(call) => self.program.cardinalities.of_call(call),
            StackOp::BeginList(_) => Cardinality::Finite,
            _ => Cardinality::Number,
        }
    }

    /// Emits the code that each arm runs, and returns the register that holds its value.
    fn evaluate(&mut self, code: &StackCode, arms: &mut Arms) -> Register {
        let command = self.out.origin.span;
        let (mut stack, mut open_calls) = (Vec::new(), 0);
        for (index, &(stack_op, span)) in code.iter().enumerate() {
            self.out.origin.span = span;
            let is_root = index + 1 == code.len();
            let mut pop = || stack.pop().expect("each operation has its operands");
            // A call needs its arguments at once, so errors in them cannot be deferred.
            let operand =
                |from, can_fail: bool, out: &mut Builder| match can_fail && open_calls == 0 {
                    true => arms.deferred(from, out),
                    false => from,
                };
            let value = match stack_op {
                StackOp::Small(value) => {
                    Some(self.out.emit_value(Type::Adic, |to| Op::Small { to, value }))
                }
                StackOp::Numeral(numeral) => {
                    Some(self.out.emit_value(Type::Adic, |to| Op::Numeral { to, numeral }))
                }
                StackOp::Read { variable, ties } => Some(self.read(variable, ties, is_root, arms)),
                StackOp::Apply(unary) => {
                    let from = operand(pop(), unary.can_fail(), &mut self.out);
                    Some(self.out.emit_value(Type::Adic, |to| Op::Apply { to, unary, from }))
                }
                StackOp::Operate(operator) => {
                    let (right, left) = (pop(), operand(pop(), operator.can_fail(), &mut self.out));
                    Some(self.out.emit_value(Type::Adic, |to| Op::Operate {
                        to,
                        left,
                        operator,
                        right,
                    }))
                }
                StackOp::BeginCall => {
                    open_calls += 1;
                    None
                }
                StackOp::Call(call) => {
                    open_calls -= 1;
                    let arguments = stack.split_off(stack.len() - call.arity);
                    Some(self.mention_function(call, arguments, is_root, arms))
                }
                StackOp::BeginList(items) => {
                    arms.begin_list(items, &mut self.out);
                    None
                }
                StackOp::EndItem => arms.end_item(pop(), &mut self.out).or_else(|| {
                    self.tally(Event::ArmTaken);
                    None
                }),
            };
            stack.extend(value);
        }
        self.out.origin.span = command;
        stack[0]
    }
}

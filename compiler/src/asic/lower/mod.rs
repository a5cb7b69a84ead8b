//! From steps to the IR. Each definition is a function.
//!
//! Parameters are registers. A variable is two globals: its value, and whether it has one.

mod calls;
mod conditions;
mod forks;
mod mentions;

use std::slice;

use auph_vm::adic::Mark;
use auph_vm::bytecode::{Op, Register, Type};
use auph_vm::profile::Event;
use auph_vm::source::Span;
use hashbrown::HashMap;

use self::calls::Routes;
use self::forks::{Branches, Purpose};
use super::shapes::Shape;
use super::steps::{Body, Command, FunctionName, Program, Step, Steps, Variable};
use super::tails::{last_commands, passed_after};
use crate::front_end::instrumentation::Instrumenter;
use crate::ir::{self, BlockId, Function, Terminator, Writer};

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
    let routes = Routes::of(program);
    let start = program.main.commands.first().map_or(program.main.end, |&(_, span)| span);
    let mut functions = vec![
        Builder::new(program, &routes, None, start, &mut instrumenter).body(&program.main, echo),
    ];
    for circle in &routes.circles {
        for &name in circle {
            for definition in &program.functions[name.0].definitions {
                let builder =
                    Builder::new(program, &routes, Some(name), definition.head, &mut instrumenter);
                functions.push(builder.body(&definition.body, Echo::Off));
            }
        }
        functions.extend(routes.dispatcher(program, circle));
    }
    ir::Program { functions, inlined: Vec::new(), pools: program.pools.clone() }
}

struct Builder<'a, 'l> {
    instrumenter: &'a mut Instrumenter<'l>,
    /// For a profile, the ifs that this command's tail call leaves out.
    passed: Vec<Span>,
    program: &'a Program,
    routes: &'a Routes,
    /// `None` in the main program.
    name: Option<FunctionName>,
    out: Writer,
    parameters: Vec<Register>,
    /// Where a tail call of the same function goes.
    start: BlockId,
    /// The value of the last bare expression.
    result: Register,
}

impl<'a, 'l> Builder<'a, 'l> {
    fn new(
        program: &'a Program,
        routes: &'a Routes,
        name: Option<FunctionName>,
        head: Span,
        instrumenter: &'a mut Instrumenter<'l>,
    ) -> Self {
        let function = name.map(|name| &program.functions[name.0]);
        let mut out = Writer::new(program.name_of(name).to_owned(), head);
        let arguments = &program.arguments[..function.map_or(0, |it| it.definitions[0].arity)];
        let get = |&global| out.compute(Type::Adic, |to| Op::Get { to, global });
        let parameters = arguments.iter().map(get).collect();
        let start = out.label();
        let result = out.compute(Type::Adic, |to| Op::Clear { to });
        Self {
            instrumenter,
            passed: Vec::new(),
            program,
            routes,
            name,
            out,
            parameters,
            start,
            result,
        }
    }

    fn body(mut self, body: &Body, echo: Echo) -> Function {
        let mut landings = HashMap::new();
        for (index, is_last) in last_commands(body).into_iter().enumerate() {
            let (command, span) = &body.commands[index];
            self.out.origin.span = *span;
            if command.is_site() {
                self.tally(Event::Began);
            }
            match command {
                Command::If { condition, otherwise } => {
                    let landing =
                        *landings.entry(*otherwise).or_insert_with(|| self.out.new_block());
                    self.condition(condition, landing);
                }
                Command::Evaluate(value) if self.name.is_some() => {
                    let is_tail =
                        is_last && command.callee().is_some_and(|it| self.may_jump_to(it));
                    if is_tail && self.instrumenter.is_enabled() {
                        self.passed = passed_after(body, index);
                    }
                    let from = self.collect(value, is_tail);
                    self.out.emit(Op::Copy { to: self.result, from });
                }
                command => self.command(command, echo),
            }
            if let Some(landing) = landings.remove(&(index + 1)) {
                self.out.end_block(Terminator::Jump(landing), landing);
            }
        }
        self.out.origin.span = body.end;
        if self.name.is_some() {
            self.out.emit(Op::Put { global: Program::RESULT, from: self.result });
        }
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
                    let value = self.out.compute(Type::Adic, |to| Op::ReadNumber { to });
                    self.assign(target, value);
                }
            }
            Command::Print(value) | Command::Evaluate(value) => {
                for (index, steps) in value.iter().enumerate() {
                    let is_silent = matches!(steps.last(), Some(&(Step::Call(call), _))
                        if self.program.shapes.of_call(call) == Shape::Nothing);
                    let prints =
                        matches!(command, Command::Print(_)) || (echo == Echo::On && !is_silent);
                    self.tally_alternative(index);
                    self.visit(steps, prints);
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
        self.out.emit_any(self.instrumenter.tally(self.out.origin.span, || event));
    }

    /// Before each alternative. All but the first are further branches of one fork.
    fn tally_alternative(&mut self, index: usize) {
        if index > 0 {
            self.tally(Event::ArmTaken);
        }
    }

    fn integer(&mut self, value: i64) -> Register {
        self.out.compute(Type::Int, |to| Op::Const { to, value })
    }

    fn assign(&mut self, variable: Variable, from: Register) {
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

    /// Runs every branch, and perhaps prints its value.
    fn visit(&mut self, steps: &Steps, prints: bool) {
        let mut branches = Branches::new(Purpose::Visit, slice::from_ref(steps), &self.out);
        let from = self.evaluate(steps, &mut branches);
        if prints {
            self.out.emit(Op::WriteNumber { from });
        }
        branches.finish(&mut self.out);
    }

    /// The list of all branches' results.
    fn collect(&mut self, alternatives: &[Steps], is_tail: bool) -> Register {
        // What the last step gives is not forked on, but taken whole.
        let may_fork =
            |steps: &Steps| steps[..steps.len() - 1].iter().any(|&(it, _)| self.may_fork(it));
        let list = match alternatives {
            [steps] if !may_fork(steps) => None,
            _ => Some(self.out.compute(Type::Adic, |to| Op::Begin { to })),
        };
        for (index, steps) in alternatives.iter().enumerate() {
            self.tally_alternative(index);
            let mut branches = Branches::new(
                Purpose::Collect { list, is_tail },
                slice::from_ref(steps),
                &self.out,
            );
            let more = self.evaluate(steps, &mut branches);
            let Some(list) = list else {
                return more;
            };
            self.out.emit(Op::Append { to: list, list, more });
            branches.finish(&mut self.out);
        }
        let list = list.expect("there is an alternative");
        self.out.compute(Type::Adic, |to| Op::Mark { to, list, mark: Mark::Finish })
    }

    fn may_fork(&self, step: Step) -> bool {
        match step {
            Step::Read { variable, .. } => {
                self.program.shapes.of_variable(variable, self.name) > Shape::Number
            }
            Step::Call(call) => self.program.shapes.of_call(call) > Shape::Number,
            Step::BeginList(_) => true,
            _ => false,
        }
    }

    /// Writes the code that each branch runs, and gives the register with its value.
    fn evaluate(&mut self, steps: &Steps, branches: &mut Branches) -> Register {
        let command = self.out.origin.span;
        let (mut stack, mut open_calls) = (Vec::new(), 0);
        for (index, &(step, span)) in steps.iter().enumerate() {
            self.out.origin.span = span;
            let is_root = index + 1 == steps.len();
            let mut pop = || stack.pop().expect("each step has its operands");
            // A call's arguments are needed at once, so errors in them cannot wait.
            let operand = |from, can_fail: bool, out: &mut Writer| match can_fail && open_calls == 0
            {
                true => branches.deferred(from, out),
                false => from,
            };
            let value = match step {
                Step::Small(value) => {
                    Some(self.out.compute(Type::Adic, |to| Op::Small { to, value }))
                }
                Step::Numeral(numeral) => {
                    Some(self.out.compute(Type::Adic, |to| Op::Numeral { to, numeral }))
                }
                Step::Read { variable, ties } => Some(self.read(variable, ties, is_root, branches)),
                Step::Apply(unary) => {
                    let from = operand(pop(), unary.can_fail(), &mut self.out);
                    Some(self.out.compute(Type::Adic, |to| Op::Apply { to, unary, from }))
                }
                Step::Operate(operator) => {
                    let (right, left) = (pop(), operand(pop(), operator.can_fail(), &mut self.out));
                    Some(self.out.compute(Type::Adic, |to| Op::Operate {
                        to,
                        left,
                        operator,
                        right,
                    }))
                }
                Step::BeginCall => {
                    open_calls += 1;
                    None
                }
                Step::Call(call) => {
                    open_calls -= 1;
                    let arguments = stack.split_off(stack.len() - call.arity);
                    Some(self.mention_function(call, arguments, is_root, branches))
                }
                Step::BeginList(items) => {
                    branches.begin_list(items, &mut self.out);
                    None
                }
                Step::EndItem => branches.end_item(pop(), &mut self.out).or_else(|| {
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

//! Calls. Arguments and results travel in globals.
//!
//! A tail call of the running function is a jump to its start. Functions that make tail calls of
//! one another are run by a *dispatcher*: such a call names its callee in a global and returns,
//! and the dispatcher goes round again. A dispatcher also chooses among a name's definitions.

use auph_vm::adic::Mark;
use auph_vm::bytecode::{FunctionId, Op, Register, Test, Type};
use auph_vm::profile::Event;

use super::Builder;
use super::forks::add;
use crate::asic::steps::{FunctionName, Program};
use crate::asic::tails::circles;
use crate::ir::{Function, Terminator, Writer};

pub(super) struct Routes {
    /// Those that can be called. In the IR, a circle's definitions come in order, and then its
    /// dispatcher if it has more than one.
    pub(super) circles: Vec<Vec<FunctionName>>,
    by_name: Vec<Route>,
}

#[derive(Clone, Copy)]
struct Route {
    /// The only definition, or else the dispatcher.
    callee: FunctionId,
    /// The number, from 1, by which a dispatcher knows the first definition.
    case: Option<usize>,
}

fn definitions(program: &Program, circle: &[FunctionName]) -> usize {
    circle.iter().map(|name| program.functions[name.0].definitions.len()).sum()
}

impl Routes {
    pub(super) fn of(program: &Program) -> Self {
        let (mut circles, is_reached) = (circles(program), program.reachable());
        circles.retain(|circle| is_reached[circle[0].0]);
        let mut by_name = vec![Route { callee: FunctionId::ENTRY, case: None }; is_reached.len()];
        let mut last = 0;
        for circle in &circles {
            let (count, mut case) = (definitions(program, circle), 1);
            last += count + usize::from(count > 1);
            for name in circle {
                by_name[name.0] =
                    Route { callee: FunctionId(last as u32), case: (count > 1).then_some(case) };
                case += program.functions[name.0].definitions.len();
            }
        }
        Self { circles, by_name }
    }

    pub(super) fn dispatcher(
        &self,
        program: &Program,
        circle: &[FunctionName],
    ) -> Option<Function> {
        let Route { callee: own_id, case } = self.by_name[circle[0].0];
        let count = case.map(|_| definitions(program, circle))?;
        let mut out =
            Writer::new(String::new(), program.functions[circle[0].0].definitions[0].head);
        let (head, done) = (out.label(), out.new_block());
        let case = out.compute(Type::Int, |to| Op::Get { to, global: Program::NEXT });
        out.leave_if(Test::IsZero { value: case }, true, done);
        let none = out.compute(Type::Int, |to| Op::Clear { to });
        out.emit(Op::Put { global: Program::NEXT, from: none });

        let cases: Vec<_> = (0..count).map(|_| out.new_block()).collect();
        out.switch(case, 1, &cases);
        for (function, block) in (own_id.0 - count as u32..).map(FunctionId).zip(cases) {
            out.current = block;
            out.emit(Op::Call { function });
            out.end_block(Terminator::Jump(head), done);
        }
        out.end_block(Terminator::Return, done);
        Some(out.function)
    }
}

impl Builder<'_, '_> {
    /// Whether a tail call of `callee` could come back here, and so must not take a frame.
    pub(super) fn may_jump_to(&self, callee: FunctionName) -> bool {
        let route = |name: FunctionName| self.routes.by_name[name.0].callee;
        self.name.map(route) == Some(route(callee))
    }

    /// Puts all that a call needs in its globals, and gives the function to call.
    fn prepare(&mut self, name: FunctionName, arguments: &[Register]) -> FunctionId {
        let Route { callee, case } = self.routes.by_name[name.0];
        if let Some(case) = case {
            let function = &self.program.functions[name.0];
            let version = match function.definitions.len() {
                1 => self.integer(0),
                _ => self.out.compute(Type::Int, |to| Op::Get { to, global: function.version }),
            };
            let from = self.out.compute(Type::Int, |to| add(to, version, case as i64));
            self.out.emit(Op::Put { global: Program::NEXT, from });
        }
        for (&global, &from) in self.program.arguments.iter().zip(arguments) {
            self.out.emit(Op::Put { global, from });
        }
        callee
    }

    fn tally_call(&mut self, name: FunctionName) {
        let event = || Event::Called(self.program.name_of(Some(name)).into());
        self.out.emit_any(self.instrumenter.tally(self.out.origin.span, event));
    }

    pub(super) fn call(&mut self, name: FunctionName, arguments: &[Register]) -> Register {
        self.tally_call(name);
        let function = self.prepare(name, arguments);
        self.out.emit(Op::Call { function });
        self.out.compute(Type::Adic, |to| Op::Get { to, global: Program::RESULT })
    }

    /// What is written next runs only if some fork has had a real list.
    pub(super) fn tail_call_unless_forked(
        &mut self,
        name: FunctionName,
        arguments: &[Register],
        lengths: Option<&[Register]>,
    ) {
        let Some(lengths) = lengths else {
            return;
        };
        let forked = self.out.new_block();
        for &value in lengths {
            self.out.leave_if(Test::Is { value, constant: 1 }, false, forked);
        }
        self.tally_call(name);
        for &span in &self.passed {
            self.instrumenter.share_last_tally(span, || Event::Began);
        }
        if Some(name) != self.name {
            self.prepare(name, arguments);
            return self.out.end_block(Terminator::Return, forked);
        }
        // Only the main program passes definitions, so the one in force is still this one.
        let copies: Vec<_> = arguments.iter().map(|&argument| self.out.copy(argument)).collect();
        for (&to, from) in self.parameters.iter().zip(copies) {
            self.out.emit(Op::Copy { to, from });
        }
        self.out.end_block(Terminator::Jump(self.start), forked);
    }

    pub(super) fn digitwise_call(
        &mut self,
        name: FunctionName,
        arguments: &[Register],
    ) -> Register {
        let list = self.out.compute(Type::Adic, |to| Op::Begin { to });
        arguments.iter().for_each(|&more| self.out.emit(Op::Append { to: list, list, more }));
        self.out.emit(Op::Mark { to: list, list, mark: Mark::Finish });
        let table = self.out.compute(Type::Adic, |to| Op::Tabulate { to, arguments: list });

        let (head, done) = (self.out.label(), self.out.new_block());
        self.out.leave_if(Test::IsFilled { table }, true, done);
        let digit = |index| self.out.compute(Type::Adic, |to| Op::Digit { to, table, index });
        let digits: Vec<_> = (0..arguments.len() as u32).map(digit).collect();
        let result = self.call(name, &digits);
        self.out.emit(Op::Record { table, result });
        self.out.end_block(Terminator::Jump(head), done);
        self.out.compute(Type::Adic, |to| Op::Assemble { to, table })
    }
}

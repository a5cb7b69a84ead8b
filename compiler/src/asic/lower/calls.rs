//! Lowers calls. Arguments and results are passed in globals.
//!
//! A self tail call is a jump to the function's start. Functions that tail-call one another run
//! under a trampoline: the call stores its callee's number in a global and returns, and the
//! trampoline calls that next. A trampoline also selects among the definitions of one name.

use auph_vm::adic::Mark;
use auph_vm::bytecode::{FunctionId, Op, Register, Test, Type};
use auph_vm::profile::Event;

use super::Lowerer;
use super::forks::add;
use super::tail_calls::components;
use crate::asic::hir::Program;
use crate::asic::symbols::{FunctionIndex, Variable};
use crate::ir::{Builder, Function, Terminator};

pub(super) struct CallTargets {
    /// The reachable components of the tail-call graph. In the IR, a component's definitions come
    /// in order, followed by its trampoline if it has more than one.
    pub(super) components: Vec<Vec<FunctionIndex>>,
    by_name: Vec<CallTarget>,
}

#[derive(Clone, Copy)]
struct CallTarget {
    /// The only definition, or else the trampoline.
    callee: FunctionId,
    /// The trampoline's case number, counted from 1, for the name's first definition.
    case: Option<usize>,
}

fn definitions(program: &Program, component: &[FunctionIndex]) -> usize {
    component.iter().map(|name| program.functions[name.0].definitions.len()).sum()
}

impl CallTargets {
    pub(super) fn of(program: &Program) -> Self {
        let (mut components, is_reached) = (components(program), program.reachable());
        components.retain(|component| is_reached[component[0].0]);
        let mut by_name =
            vec![CallTarget { callee: FunctionId::ENTRY, case: None }; is_reached.len()];
        let mut last = 0;
        for component in &components {
            let (count, mut case) = (definitions(program, component), 1);
            last += count + usize::from(count > 1);
            for name in component {
                by_name[name.0] = CallTarget {
                    callee: FunctionId(last as u32),
                    case: (count > 1).then_some(case),
                };
                case += program.functions[name.0].definitions.len();
            }
        }
        Self { components, by_name }
    }

    pub(super) fn trampoline(
        &self,
        program: &Program,
        component: &[FunctionIndex],
    ) -> Option<Function> {
        let CallTarget { callee: own_id, case } = self.by_name[component[0].0];
        let count = case.map(|_| definitions(program, component))?;
        let mut out =
            Builder::new(String::new(), program.functions[component[0].0].definitions[0].head);
        let (head, done) = (out.label(), out.new_block());
        let case = out.emit_value(Type::Int, |to| Op::Get { to, global: Program::NEXT });
        out.branch_if(Test::IsZero { value: case }, true, done);
        let none = out.emit_value(Type::Int, |to| Op::Clear { to });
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

impl Lowerer<'_, '_> {
    /// Whether a tail call of `callee` can recur to this function, and so must not grow the stack.
    pub(super) fn is_in_same_component(&self, callee: FunctionIndex) -> bool {
        let target = |name: FunctionIndex| self.targets.by_name[name.0].callee;
        self.name.map(target) == Some(target(callee))
    }

    /// Stores the arguments and any trampoline case in their globals, and returns the function to
    /// call.
    fn pass_arguments(&mut self, name: FunctionIndex, arguments: &[Register]) -> FunctionId {
        let CallTarget { callee, case } = self.targets.by_name[name.0];
        if let Some(case) = case {
            let function = &self.program.functions[name.0];
            let version = match function.definitions.len() {
                1 => self.integer(0),
                _ => self.out.emit_value(Type::Int, |to| Op::Get { to, global: function.version }),
            };
            let from = self.out.emit_value(Type::Int, |to| add(to, version, case as i64));
            self.out.emit(Op::Put { global: Program::NEXT, from });
        }
        for (&global, &from) in self.program.arguments.iter().zip(arguments) {
            self.out.emit(Op::Put { global, from });
        }
        callee
    }

    fn tally_call(&mut self, name: FunctionIndex) {
        let event = || Event::Called(self.program.name_of(Some(name)).into());
        self.out.emit_optional(self.instrumenter.tally(self.out.origin.span, event));
    }

    pub(super) fn call(&mut self, name: FunctionIndex, arguments: &[Register]) -> Register {
        self.tally_call(name);
        let function = self.pass_arguments(name, arguments);
        self.out.emit(Op::Call { function });
        self.out.emit_value(Type::Adic, |to| Op::Get { to, global: Program::RESULT })
    }

    /// Emits a tail call that is taken if every fork so far had one item. The code emitted next
    /// handles the other case.
    pub(super) fn tail_call_unless_forked(
        &mut self,
        name: FunctionIndex,
        arguments: &[Register],
        lengths: Option<&[Register]>,
    ) {
        let Some(lengths) = lengths else {
            return;
        };
        let forked = self.out.new_block();
        for &value in lengths {
            self.out.branch_if(Test::Is { value, constant: 1 }, false, forked);
        }
        self.tally_call(name);
        for &span in &self.skipped_ifs {
            self.out.emit_optional(self.instrumenter.tally_with_last(span, || Event::Began));
        }
        if Some(name) != self.name {
            self.pass_arguments(name, arguments);
            return self.out.end_block(Terminator::Return, forked);
        }
        // Only the main body executes definitions, so this one is still current.
        let copies: Vec<_> = arguments.iter().map(|&argument| self.out.copy(argument)).collect();
        (0..copies.len()).for_each(|index| self.announce_write(Variable::Parameter(index)));
        for (&to, from) in self.parameters.iter().zip(copies) {
            self.out.emit(Op::Copy { to, from });
        }
        self.out.end_block(Terminator::Jump(self.start), forked);
    }

    pub(super) fn digitwise_call(
        &mut self,
        name: FunctionIndex,
        arguments: &[Register],
    ) -> Register {
        let list = self.out.emit_value(Type::Adic, |to| Op::Begin { to });
        arguments.iter().for_each(|&more| self.out.emit(Op::Append { to: list, list, more }));
        self.out.emit(Op::Mark { to: list, list, mark: Mark::Finish });
        let table = self.out.emit_value(Type::Adic, |to| Op::Tabulate { to, arguments: list });

        let (head, done) = (self.out.label(), self.out.new_block());
        self.out.branch_if(Test::IsFilled { table }, true, done);
        let digit = |index| self.out.emit_value(Type::Adic, |to| Op::Digit { to, table, index });
        let digits: Vec<_> = (0..arguments.len() as u32).map(digit).collect();
        let result = self.call(name, &digits);
        self.out.emit(Op::Record { table, result });
        self.out.end_block(Terminator::Jump(head), done);
        self.out.emit_value(Type::Adic, |to| Op::Assemble { to, table })
    }
}

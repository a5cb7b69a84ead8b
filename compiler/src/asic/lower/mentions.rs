//! Mentions of variables and functions, and the ties between those that give lists.

use auph_vm::adic::ENDLESS;
use auph_vm::bytecode::{Op, Register, Test, Type};
use auph_vm::profile::Event;
use hashbrown::HashMap;

use super::Builder;
use super::forks::{Branches, Fork, Purpose};
use crate::asic::shapes::Shape;
use crate::asic::steps::{Call, FunctionName, Step, Steps, Variable};
use crate::ir::Terminator;

/// In each tie, `length` is that of the list while its fork is open, and otherwise zero.
#[derive(Default)]
pub(super) struct Ties {
    variables: HashMap<Variable, VariableTie>,
    /// The items that a later mention is sure to take again, as no call can run in between.
    certain: HashMap<Variable, Register>,
    has_calls: bool,
    /// The earlier mentions of each function, plain or digitwise.
    functions: HashMap<(FunctionName, bool), Vec<FunctionTie>>,
    /// In a condition, the fork of each side that is nothing but a mention of an endless list.
    pub(super) roots: [Option<Fork>; 2],
    /// For each side, a flag: something other than that fork has met an endless list.
    pub(super) others: [Option<Register>; 2],
}

impl Ties {
    pub(super) fn of(expressions: &[Steps]) -> Self {
        let has_calls = expressions.iter().flatten().any(|&(step, _)| step == Step::BeginCall);
        Self { has_calls, ..Self::default() }
    }

    /// For a call, and for a fork: its later branches come after all the calls of its first.
    pub(super) fn allow_for_calls(&mut self) {
        if self.has_calls {
            self.certain.clear();
        }
    }
}

#[derive(Clone, Copy)]
struct VariableTie {
    length: Register,
    item: Register,
}

struct FunctionTie {
    arguments: Vec<Register>,
    length: Register,
    position: Register,
}

impl Builder<'_, '_> {
    pub(super) fn load(&mut self, variable: Variable) -> Register {
        match variable {
            Variable::Parameter(index) => self.parameters[index],
            Variable::Global(name) => {
                let storage = self.program.variables[name.0 as usize];
                let flag =
                    self.out.compute(Type::Int, |to| Op::Get { to, global: storage.is_bound });
                self.out.emit(Op::Require { flag, name });
                self.out.compute(Type::Adic, |to| Op::Get { to, global: storage.value })
            }
        }
    }

    pub(super) fn read(
        &mut self,
        variable: Variable,
        ties: bool,
        is_root: bool,
        branches: &mut Branches,
    ) -> Register {
        if let Some(&item) = branches.ties.certain.get(&variable).filter(|_| ties) {
            return item;
        }
        let (shape, value) =
            (self.program.shapes.of_variable(variable, self.name), self.load(variable));
        if shape <= Shape::Number || is_taken_whole(is_root, branches) {
            return value;
        }
        self.note_endless(value, shape, is_root, branches);
        if !ties {
            return self.fork(value, shape, None, is_root, branches).item;
        }

        // A number is a list of one, so a tied mention simply forks on its item.
        let list = self.out.copy(value);
        let tie = match branches.ties.variables.get(&variable) {
            Some(&tie @ VariableTie { length, item }) => {
                self.note_length(length, shape, is_root, branches);
                let take_again = Op::Copy { to: list, from: item };
                self.out.only_if(Test::IsZero { value: length }, false, |out| out.emit(take_again));
                tie
            }
            None => {
                let [length, item] =
                    [Type::Int, Type::Adic].map(|it| branches.zeroed(it, &mut self.out));
                *branches.ties.variables.entry(variable).or_insert(VariableTie { length, item })
            }
        };
        let Fork { item, .. } = self.fork(list, shape, Some(tie.length), is_root, branches);
        self.out.emit(Op::Copy { to: tie.item, from: item });
        if shape == Shape::Finite && !branches.is_in_written_list() {
            branches.ties.certain.insert(variable, item);
        }
        item
    }

    pub(super) fn mention_function(
        &mut self,
        call: Call,
        arguments: Vec<Register>,
        is_root: bool,
        branches: &mut Branches,
    ) -> Register {
        branches.ties.allow_for_calls();
        if branches.may_hold_formulas() {
            arguments.iter().for_each(|&value| self.out.emit(Op::CheckArgument { value }));
        }
        if let (true, Purpose::Collect { is_tail: true, .. }) = (is_root, branches.purpose) {
            self.tail_call_unless_forked(call.function, &arguments, branches.lengths.as_deref());
        }
        let list = match call.is_digitwise {
            true => self.digitwise_call(call.function, &arguments),
            false => self.call(call.function, &arguments),
        };
        let shape = self.program.shapes.of_call(call);
        if shape <= Shape::Number {
            return list;
        }
        self.note_endless(list, shape, is_root, branches);

        let key = (call.function, call.is_digitwise);
        if let Some(earlier) = branches.ties.functions.get(&key).filter(|_| call.ties) {
            self.follow_ties(list, &arguments, earlier);
        }
        if is_taken_whole(is_root, branches) {
            return list;
        }
        let tie = call.ties.then(|| branches.zeroed(Type::Int, &mut self.out));
        let Fork { position, item, .. } = self.fork(list, shape, tie, is_root, branches);
        let tie = tie.map(|length| FunctionTie { arguments, length, position });
        branches.ties.functions.entry(key).or_default().extend(tie);
        item
    }

    /// Replaces the list by one of its items, if an earlier mention ties it.
    fn follow_ties(&mut self, list: Register, arguments: &[Register], earlier: &[FunctionTie]) {
        let length = self.out.compute(Type::Int, |to| Op::Length { to, list });
        let after = self.out.new_block();
        for tie in earlier {
            let next = self.out.new_block();
            self.out.leave_if(Test::Equal { left: length, right: tie.length }, false, next);
            for (&left, &right) in arguments.iter().zip(&tie.arguments) {
                self.out.leave_if(Test::Same { left, right }, false, next);
            }
            self.out.emit(Op::Item { to: list, list, position: tie.position });
            self.out.end_block(Terminator::Jump(after), next);
        }
        self.out.end_block(Terminator::Jump(after), after);
    }

    fn fork(
        &mut self,
        list: Register,
        shape: Shape,
        tie: Option<Register>,
        is_root: bool,
        branches: &mut Branches,
    ) -> Fork {
        self.tally(Event::Forked);
        let fork = branches.fork(list, shape, tie, &mut self.out);
        self.tally(Event::ArmTaken);
        if let (true, Shape::Endless, Purpose::Compare { side }) =
            (is_root, shape, branches.purpose)
        {
            branches.ties.roots[side] = Some(fork);
        }
        fork
    }

    fn note_endless(
        &mut self,
        list: Register,
        shape: Shape,
        is_root: bool,
        branches: &mut Branches,
    ) {
        if let (Shape::Endless, Purpose::Compare { .. }) = (shape, branches.purpose) {
            let length = self.out.compute(Type::Int, |to| Op::Length { to, list });
            self.note_length(length, shape, is_root, branches);
        }
    }

    /// In a condition, sets the flags if this is the length of an endless list.
    fn note_length(
        &mut self,
        value: Register,
        shape: Shape,
        is_root: bool,
        branches: &mut Branches,
    ) {
        let (Shape::Endless, Purpose::Compare { side }) = (shape, branches.purpose) else {
            return;
        };
        for other in (0..2).filter(|&other| !is_root || other != side) {
            let to = branches.ties.others[other]
                .unwrap_or_else(|| branches.zeroed(Type::Int, &mut self.out));
            branches.ties.others[other] = Some(to);
            let is_endless = Test::Is { value, constant: ENDLESS };
            self.out.only_if(is_endless, true, |out| out.emit(Op::Const { to, value: 1 }));
        }
    }
}

/// A list that is the whole result is appended as it is.
fn is_taken_whole(is_root: bool, branches: &Branches) -> bool {
    is_root && matches!(branches.purpose, Purpose::Collect { .. })
}

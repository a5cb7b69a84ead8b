//! Lowers mentions of variables and functions. One that yields a list forks, unless it is tied to
//! an earlier mention.

use auph_vm::adic::ENDLESS;
use auph_vm::bytecode::{Op, Register, Test, Type};
use auph_vm::profile::Event;

use super::Lowerer;
use super::forks::{ArmUse, Arms, Fork};
use super::ties::{FunctionTie, VariableTie};
use crate::asic::cardinality::Cardinality;
use crate::asic::symbols::{Call, Variable};
use crate::ir::Terminator;

impl Lowerer<'_, '_> {
    pub(super) fn load(&mut self, variable: Variable) -> Register {
        match variable {
            Variable::Parameter(index) => self.parameters[index],
            Variable::Global(name) => {
                let storage = self.program.variables[name.0 as usize];
                let flag =
                    self.out.emit_value(Type::Int, |to| Op::Get { to, global: storage.is_bound });
                self.out.emit(Op::Require { flag, name });
                self.out.emit_value(Type::Adic, |to| Op::Get { to, global: storage.value })
            }
        }
    }

    pub(super) fn read(
        &mut self,
        variable: Variable,
        ties: bool,
        is_root: bool,
        arms: &mut Arms,
    ) -> Register {
        if let Some(&item) = arms.ties.known_items.get(&variable).filter(|_| ties) {
            return item;
        }
        let (cardinality, value) =
            (self.program.cardinalities.of_variable(variable, self.name), self.load(variable));
        if cardinality <= Cardinality::Number || is_taken_whole(is_root, arms) {
            return value;
        }
        self.flag_if_endless(value, cardinality, is_root, arms);
        if !ties {
            return self.fork(value, cardinality, None, is_root, arms).item;
        }

        // A number is a list of one, so a tied mention simply forks on its item.
        let list = self.out.copy(value);
        let tie = match arms.ties.variables.get(&variable) {
            Some(&tie @ VariableTie { length, item }) => {
                self.flag_if_endless_length(length, cardinality, is_root, arms);
                let take_again = Op::Copy { to: list, from: item };
                self.out.if_then(Test::IsZero { value: length }, false, |out| out.emit(take_again));
                tie
            }
            None => {
                let [length, item] =
                    [Type::Int, Type::Adic].map(|it| arms.zeroed(it, &mut self.out));
                *arms.ties.variables.entry(variable).or_insert(VariableTie { length, item })
            }
        };
        let Fork { item, .. } = self.fork(list, cardinality, Some(tie.length), is_root, arms);
        self.out.emit(Op::Copy { to: tie.item, from: item });
        if cardinality == Cardinality::Finite && !arms.is_in_list_literal() {
            arms.ties.known_items.insert(variable, item);
        }
        item
    }

    pub(super) fn mention_function(
        &mut self,
        call: Call,
        arguments: Vec<Register>,
        is_root: bool,
        arms: &mut Arms,
    ) -> Register {
        arms.ties.invalidate_if_calls();
        if arms.may_hold_formulas() {
            arguments.iter().for_each(|&value| self.out.emit(Op::CheckArgument { value }));
        }
        if let (true, ArmUse::Collect { is_tail: true, .. }) = (is_root, arms.usage) {
            self.tail_call_unless_forked(call.function, &arguments, arms.lengths.as_deref());
        }
        let list = match call.is_digitwise {
            true => self.digitwise_call(call.function, &arguments),
            false => self.call(call.function, &arguments),
        };
        let cardinality = self.program.cardinalities.of_call(call);
        if cardinality <= Cardinality::Number {
            return list;
        }
        self.flag_if_endless(list, cardinality, is_root, arms);

        let key = (call.function, call.is_digitwise);
        if let Some(earlier) = arms.ties.functions.get(&key).filter(|_| call.ties) {
            self.follow_ties(list, &arguments, earlier);
        }
        if is_taken_whole(is_root, arms) {
            return list;
        }
        let tie = call.ties.then(|| arms.zeroed(Type::Int, &mut self.out));
        let Fork { position, item, .. } = self.fork(list, cardinality, tie, is_root, arms);
        let tie = tie.map(|length| FunctionTie { arguments, length, position });
        arms.ties.functions.entry(key).or_default().extend(tie);
        item
    }

    /// If an earlier mention has equal arguments and a list of the same length, replaces `list` by
    /// its item at that mention's position.
    fn follow_ties(&mut self, list: Register, arguments: &[Register], earlier: &[FunctionTie]) {
        let length = self.out.emit_value(Type::Int, |to| Op::Length { to, list });
        let after = self.out.new_block();
        for tie in earlier {
            let next = self.out.new_block();
            self.out.branch_if(Test::Equal { left: length, right: tie.length }, false, next);
            for (&left, &right) in arguments.iter().zip(&tie.arguments) {
                self.out.branch_if(Test::Same { left, right }, false, next);
            }
            self.out.emit(Op::Item { to: list, list, position: tie.position });
            self.out.end_block(Terminator::Jump(after), next);
        }
        self.out.end_block(Terminator::Jump(after), after);
    }

    fn fork(
        &mut self,
        list: Register,
        cardinality: Cardinality,
        tie: Option<Register>,
        is_root: bool,
        arms: &mut Arms,
    ) -> Fork {
        self.tally(Event::Forked);
        let fork = arms.fork(list, cardinality, tie, &mut self.out);
        self.tally(Event::ArmTaken);
        if let (true, Cardinality::Endless, ArmUse::Compare { side }) =
            (is_root, cardinality, arms.usage)
        {
            arms.root_forks[side] = Some(fork);
        }
        fork
    }

    fn flag_if_endless(
        &mut self,
        list: Register,
        cardinality: Cardinality,
        is_root: bool,
        arms: &mut Arms,
    ) {
        if let (Cardinality::Endless, ArmUse::Compare { .. }) = (cardinality, arms.usage) {
            let length = self.out.emit_value(Type::Int, |to| Op::Length { to, list });
            self.flag_if_endless_length(length, cardinality, is_root, arms);
        }
    }

    /// In a condition, sets the `other_endless` flags if `value` is the length of an endless list.
    fn flag_if_endless_length(
        &mut self,
        value: Register,
        cardinality: Cardinality,
        is_root: bool,
        arms: &mut Arms,
    ) {
        let (Cardinality::Endless, ArmUse::Compare { side }) = (cardinality, arms.usage) else {
            return;
        };
        for other in (0..2).filter(|&other| !is_root || other != side) {
            let to =
                arms.other_endless[other].unwrap_or_else(|| arms.zeroed(Type::Int, &mut self.out));
            arms.other_endless[other] = Some(to);
            let is_endless = Test::Is { value, constant: ENDLESS };
            self.out.if_then(is_endless, true, |out| out.emit(Op::Const { to, value: 1 }));
        }
    }
}

/// A list that is the whole of a collected expression is appended without forking.
fn is_taken_whole(is_root: bool, arms: &Arms) -> bool {
    is_root && matches!(arms.usage, ArmUse::Collect { .. })
}

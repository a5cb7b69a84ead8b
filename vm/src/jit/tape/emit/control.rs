//! Labels, jumps, loops and fuel.
//!
//! At a plain join the code may assume what all its predecessors share. A loop's header is emitted
//! before its back edges, so there the facts are a guess, which each back edge must make true.
//!
//! A header uses the fuel for the back edge, and the other edges into it add that fuel first. An
//! iteration then has only one taken branch.

use super::Compiler;
use super::exits::Stub;
use crate::bytecode::{Instruction, Op, Test};
use crate::jit::job::{Headroom, Speculation};
use crate::jit::tape::coverage::is_cell_arithmetic;
use crate::jit::tape::facts::{Cache, Facts, Needs};
use crate::jit::tape::flow::Loop;
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, Assembler, Condition, FUEL, Label, MacroAssembler};
use crate::machine::osr::ExitReason;
use crate::profile::flow::forward_jump;

const UNROLLED_COPIES: usize = 4;
/// In instructions.
const MAX_UNROLLED_BODY: usize = 12;

/// The state of a label of the bytecode.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// Where jumps lead.
    code: Label,
    /// The stub for an edge that knows nothing, and has used its fuel.
    pub(super) entry: Label,
    /// What the edges so far share; once the code has been emitted, what it assumes.
    facts: Option<Facts>,
}

impl Target {
    pub(super) fn new(asm: &mut Assembler) -> Self {
        Self { code: asm.label(), entry: asm.label(), facts: None }
    }
}

impl Compiler<'_> {
    pub(super) fn add_fuel(&mut self, steps: i64) {
        self.asm.alu_constant(Alu::Add, Qword, FUEL, steps);
    }

    fn add_edge(&mut self, index: usize) -> Label {
        let target = &mut self.targets[index];
        target.facts.get_or_insert(self.facts).meet(&self.facts);
        target.code
    }

    /// Starts a group, which may be a jump target.
    pub(super) fn arrive(&mut self) {
        let Some(index) = self.labels.index_at(self.group.start) else { return };
        if self.is_reachable {
            self.add_edge(index);
        }
        let (label, Target { code, facts, .. }) = (self.labels.all()[index], self.targets[index]);
        self.asm.bind(code);
        self.is_reachable = facts.is_some() || label.is_entry;
        self.facts = facts.unwrap_or_default();
        if let Some(body) = label.body {
            self.start_loop(index, body);
        } else if label.is_entry {
            self.facts = Facts::default();
            self.targets[index].facts = Some(self.facts);
        }
    }

    fn start_loop(&mut self, index: usize, body: Loop) {
        let start = self.group.start;
        let mut assumed = self.facts.for_loop(body, &self.instructions[start..body.end]);
        // Slow paths rejoin the fast code by back edges, and have no headroom to offer.
        if self.unit.speculation == Speculation::Generic {
            assumed.headroom = Headroom::default();
        }
        if assumed.cache != Cache::default() {
            self.caching_until = self.caching_until.max(body.end);
        }
        self.fill_cache(&assumed.cache);
        self.add_fuel(1);
        self.targets[index].code = self.asm.label_here();
        (self.targets[index].facts, self.facts) = (Some(assumed), assumed);
        self.asm.decrement(Qword, FUEL);
        let out_of_fuel = self.side_exit(start, ExitReason::OutOfFuel);
        self.asm.jump_if(Condition::NEGATIVE, out_of_fuel);
        self.unroll(body);
    }

    /// Emits all but the last copy of a short, straight loop that walks along the tape. One check
    /// of the fuel and one of the headroom then do for several iterations.
    fn unroll(&mut self, Loop { end, .. }: Loop) {
        let start = self.group.start;
        let body = &self.instructions[start..end];
        let [ref work @ .., Instruction::Branch { test: test @ Test::CellIs { .. }, when, .. }] =
            *body
        else {
            return;
        };
        let is_straight = |instruction: &Instruction| match *instruction {
            Instruction::Op(op) => {
                is_cell_arithmetic(op) || matches!(op, Op::Move { .. } | Op::TallyCell { .. })
            }
            Instruction::Branch { test: Test::Within { .. }, when, .. } => !when,
            _ => false,
        };
        let is_simple = body.len() <= MAX_UNROLLED_BODY
            && work.iter().all(is_straight)
            && body[work.len()].target().is_some_and(|target| target.index() == start)
            && (start + 1..end).all(|at| self.labels.index_at(at).is_none());
        let Speculation::Speculative { slack } = self.unit.speculation else { return };
        if !is_simple {
            return;
        }
        let needs =
            (0..UNROLLED_COPIES).fold(Needs::default(), |it, _| it.then(work, self.cells()));
        let available = self.facts.headroom.at_least(slack);
        if needs.offset == 0 || available.at_least(needs.guards) != available {
            return;
        }
        self.guard_headroom(needs.guards);
        if !self.facts.has_headroom(needs.guards) {
            return;
        }
        for _ in 1..UNROLLED_COPIES {
            self.compile_straight(start..end - 1);
            self.locate(end - 1);
            self.is_inverted = true;
            self.branch(test, !when, end);
            self.is_inverted = false;
            self.edge_counter().into_iter().for_each(|counter| self.increment(counter));
            self.add_fuel(-1);
        }
    }

    /// With no condition it always jumps.
    pub(super) fn jump_if(&mut self, condition: Option<Condition>, target: usize) {
        self.is_reachable &= condition.is_some();
        let (index, is_forward) = (self.labels.index_at(target), target > self.group.start);
        let (destination, uses_fuel) = match index {
            Some(index) if is_forward => (self.add_edge(index), false),
            Some(index) => {
                let Target { code, entry, facts } = self.targets[index];
                let assumed = facts.expect("the header has been emitted");
                if self.facts.has_headroom(assumed.headroom) {
                    self.fill_cache(&assumed.cache);
                    (code, false)
                } else {
                    (entry, true)
                }
            }
            None => (self.side_exit(target, ExitReason::GuardFailure), !is_forward),
        };
        let is_derived = forward_jump(self.instructions[self.address], self.address).is_some();
        let counter = self.edge_counter().filter(|_| !is_derived && !self.is_inverted);
        if counter.is_none() && !uses_fuel {
            return self.asm.jump_if(condition, destination);
        }
        // The stub keeps a forward branch that is not taken as cheap as it is without a profile.
        if let Some(counter) = counter.filter(|_| is_forward && !self.is_usually_taken()) {
            let edge = self.stub(Stub::Increment { counter, resume: destination });
            return self.asm.jump_if(condition, edge);
        }
        let not_taken = condition.map(|condition| self.asm.skip_if(condition.is(false)));
        counter.into_iter().for_each(|counter| self.increment(counter));
        if uses_fuel {
            self.add_fuel(-1);
        }
        self.asm.jump(destination);
        not_taken.into_iter().for_each(|branch| self.asm.land(branch));
    }

    /// A guess: a test of a cell skips an if or a loop about as often as not, and a guard holds.
    fn is_usually_taken(&self) -> bool {
        let instruction = self.instructions[self.address];
        !matches!(instruction, Instruction::Branch { test: Test::Within { .. }, when: false, .. })
    }

    /// Emits the stub that makes a label's assumptions true, and jumps to it.
    pub(super) fn emit_entry(&mut self, index: usize) {
        let (label, Target { code, entry, facts }) =
            (self.labels.all()[index], self.targets[index]);
        let assumed = facts.expect("an entry is reachable");
        self.locate(label.address);
        self.asm.bind(entry);
        self.facts = Facts::default();
        self.exit_unless_headroom(assumed.headroom, label.address, ExitReason::GuardFailure);
        self.fill_cache(&assumed.cache);
        if label.body.is_some() {
            self.add_fuel(1);
        }
        self.asm.jump(code);
    }
}

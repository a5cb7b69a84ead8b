//! Jump targets, and the facts that the code after each may assume.
//!
//! At a plain join, those are the facts that all its predecessors share. A loop header is emitted
//! before its back edges, so there they are a guess, which each back edge must establish.
//!
//! A header uses the fuel for the back edge, and the other edges into it add that fuel first. An
//! iteration then has only one taken branch.

use cranelift_codegen::ir::Block;
use cranelift_frontend::FunctionBuilder;
use hashbrown::{HashMap, HashSet};

use super::Translator;
use super::facts::Facts;
use super::unrolling::copies;
use crate::bytecode::{Address, Instruction, Op, Register};
use crate::jit::plan::{Plan, is_written_in};
use crate::machine::osr::ExitReason;

pub(super) struct Label {
    pub(super) block: Block,
    /// `None` until a jump to it has been emitted.
    pub(super) facts: Option<Facts>,
    /// For a loop header, the address after its last back edge.
    pub(super) loop_end: Option<usize>,
}

impl Label {
    pub(super) fn new(block: Block) -> Self {
        Self { block, facts: None, loop_end: None }
    }

    pub(super) fn is_loop_header(&self) -> bool {
        self.loop_end.is_some()
    }
}

pub(super) fn find_labels(
    plan: &Plan,
    groups: &[Address],
    builder: &mut FunctionBuilder<'_>,
) -> HashMap<u32, Label> {
    let mut labels = HashMap::new();
    for &start in groups {
        let addresses = plan.group(start);
        let targets = plan.instructions[addresses.clone()].iter().filter_map(|it| it.target());
        let jumps = targets.map(|target| (target, target <= start));
        // The copies of an unrolled loop branch to its end.
        let is_unrolled =
            |&(header, is_back): &_| is_back && copies(plan, header, addresses.end) > 1;
        let end = jumps.clone().find(is_unrolled).map(|_| Address(addresses.end as u32));
        let others = end.into_iter().chain(plan.is_entry(start).then_some(start));
        for (target, is_back) in jumps.chain(others.map(|target| (target, false))) {
            if groups.binary_search(&target).is_ok() {
                let new = || Label::new(builder.create_block());
                let label = labels.entry(target.0).or_insert_with(new);
                label.loop_end = label.loop_end.max(is_back.then_some(addresses.end));
            }
        }
    }
    labels
}

impl Translator<'_> {
    /// Starts the group at `start`, which may be a jump target.
    pub(super) fn arrive_at(&mut self, start: Address) {
        self.here = start;
        let Some(label) = self.labels.get_mut(&start.0) else { return };
        let (block, loop_end, is_entry) = (label.block, label.loop_end, self.plan.is_entry(start));
        let arriving = label.facts.take();
        if arriving.is_none() && !is_entry && loop_end.is_none() {
            return;
        }
        let is_reached = arriving.is_some();
        self.facts = arriving.unwrap_or_default();
        let mut assumed = self.facts.clone();
        if is_entry || loop_end.is_some() {
            assumed = self.to_assume(start, loop_end);
        }
        self.enter(block);
        let mut inner = block;
        if loop_end.is_some() {
            if is_reached {
                self.builder.seal_block(block);
                self.establish(&assumed, start);
                inner = self.builder.create_block();
                self.enter_loop(inner);
            }
            self.check_fuel(start);
        } else if !is_entry {
            self.builder.seal_block(block);
        }
        self.facts = assumed.clone();
        self.labels.insert(start.0, Label { block: inner, facts: Some(assumed), loop_end });
    }

    /// Falls into a loop's header, with the fuel that it will take.
    pub(super) fn enter_loop(&mut self, header: Block) {
        self.add_fuel(1);
        self.jump(header);
        self.enter(header);
    }

    pub(super) fn check_fuel(&mut self, header: Address) {
        let one = self.word(1);
        let (has_fuel, out_of_fuel) =
            (self.use_fuel(one), self.side_exit(header, ExitReason::OutOfFuel));
        self.jump_if(has_fuel.is(false), out_of_fuel);
    }

    /// For a label with incoming edges that are yet to be emitted. Each of them must check all this, so
    /// it is kept small.
    fn to_assume(&self, start: Address, loop_end: Option<usize>) -> Facts {
        let body = loop_end.map(|end| &self.plan.instructions[start.index()..end]);
        let mut facts = Facts::default();
        if self.is_speculative() {
            facts.small =
                body.map_or_else(|| self.facts.small.clone(), |it| self.guarded_first(start, it));
            // What is small on entry and is not written in the loop stays small.
            let is_invariant = |&it: &Register| body.is_some_and(|body| !is_written_in(body, it));
            facts.small.extend(self.facts.small.iter().copied().filter(is_invariant));
            facts.small.sort_unstable();
            facts.small.dedup();
            facts.small.retain(|&it| self.is_promoted(it) && self.plan.liveness.is_live(it, start));
            let is_kept = |(it, _): &(Register, u32)| is_invariant(it) && facts.small.contains(it);
            facts.widths = self.facts.widths.iter().copied().filter(is_kept).collect();
        }
        facts
    }

    /// The registers that a loop guards as small before it writes them or does other arithmetic
    /// on them. Their guards can move to the loop's entry.
    fn guarded_first(&self, start: Address, body: &[Instruction]) -> Vec<Register> {
        let (mut guarded, mut seen) = (Vec::new(), HashSet::new());
        for (address, &instruction) in (start.0..).map(Address).zip(body) {
            let Instruction::Op(op) = instruction else { continue };
            if let Op::Operate { .. } | Op::OperateBy { .. } | Op::Apply { .. } = op {
                op.registers(|register, access, _| {
                    if access.reads() && seen.insert(register) && self.expects_smalls(address) {
                        guarded.push(register);
                    }
                });
            }
            op.registers(|register, access, _| seen.extend(access.writes().then_some(register)));
        }
        guarded
    }
}

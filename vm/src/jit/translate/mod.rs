//! Translates one region to Cranelift's IR, in a single sweep in order of address.
//!
//! The unit is the interpreter's group, because the interpreter can resume only between groups.
//! Within a group, every side exit comes before any write to memory, and writes to registers are
//! deferred to the end. A group that side-exits has therefore had no effect.

mod calls;
mod control;
mod division;
mod emit;
mod entries;
mod exits;
mod facts;
mod gaussians;
mod instructions;
mod integers;
mod labels;
mod lists;
mod numbers;
mod output;
mod parents;
mod paths;
mod profiling;
mod ranges;
mod registers;
mod small_integers;
mod tables;
mod trees;
mod unrolling;
mod versioning;
mod views;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use hashbrown::HashMap;

use self::exits::PendingExit;
use self::facts::Facts;
use self::labels::Label;
use self::registers::Registers;
use self::views::Views;
use super::coverage::is_interpreted;
use super::job::{Job, Speculation};
use super::plan::Plan;
use crate::bytecode::Address;
use crate::machine::CodeOffset;

/// The entries of a region's code.
pub(super) struct Translated {
    /// Where entries 1, 2 and so on resume the run.
    pub(super) entries: Vec<CodeOffset>,
    /// Whether entry 0 starts the function, in a frame that has not been cleared.
    pub(super) is_callable: bool,
}

struct Translator<'a> {
    job: &'a Job,
    plan: &'a Plan,
    builder: FunctionBuilder<'a>,
    /// Holds the address of the frame, which is needed too seldom to deserve a register.
    frame: StackSlot,
    fuel: Variable,
    registers: Registers,
    views: Views,
    labels: HashMap<u32, Label>,
    exits: Vec<PendingExit>,
    /// The start of the group that is being translated.
    here: Address,
    /// The member of it that is being translated.
    address: Address,
    /// Whether the code so far can fall through into what is emitted next.
    is_reachable: bool,
    /// Whether its entry 0 starts the function.
    is_callable: bool,
    facts: Facts,
}

pub(super) fn translate(
    job: &Job,
    function: &mut Function,
    context: &mut FunctionBuilderContext,
    config: TargetFrontendConfig,
) -> Translated {
    let groups = &job.plan.region(job.key.region).groups;
    function.signature = calls::compiled_signature();
    let (mut translator, entry) =
        Translator::new(job, FunctionBuilder::new(function, context), groups);
    let entries = translator.choose_entry(entry, groups);
    groups.iter().for_each(|&start| translator.group(start));
    let translated = translator.emit_entries(entries);
    translator.emit_side_exits();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(config);
    translated
}

impl<'a> Translator<'a> {
    /// Emits the prologue, and also returns the index of the entry.
    fn new(job: &'a Job, mut builder: FunctionBuilder<'a>, groups: &[Address]) -> (Self, Value) {
        let prologue = builder.create_block();
        builder.append_block_params_for_function_params(prologue);
        builder.switch_to_block(prologue);
        builder.seal_block(prologue);
        let &[frame, _pointer, fuel, entry] = builder.block_params(prologue) else {
            unreachable!("compiled code has four parameters")
        };
        let slot =
            builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
        builder.ins().stack_store(I64, frame, slot, 0);
        let mut translator = Self {
            job,
            plan: &job.plan,
            frame: slot,
            fuel: builder.declare_var(I64),
            registers: Registers::choose(&job.plan, groups, &mut builder),
            views: Views::declare(&job.plan, groups, &mut builder),
            labels: labels::find_labels(&job.plan, groups, &mut builder),
            exits: Vec::new(),
            here: Address(0),
            address: Address(0),
            is_reachable: false,
            is_callable: false,
            facts: Facts::default(),
            builder,
        };
        translator.builder.def_var(translator.fuel, fuel);
        (translator, entry)
    }

    fn is_speculative(&self) -> bool {
        self.job.speculation != Speculation::Generic
    }

    fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.is_reachable = true;
    }

    fn group(&mut self, start: Address) {
        self.locate(start);
        self.arrive_at(start);
        if !self.is_reachable {
            return;
        }
        if !self.version_loop() {
            self.unroll();
        }
        self.emit_members(start);
    }

    fn emit_members(&mut self, start: Address) {
        let addresses = self.plan.group(start);
        let (members, next) =
            (&self.plan.instructions[addresses.clone()], Address(addresses.end as u32));
        if members.iter().copied().any(is_interpreted) {
            return self.always_exit();
        }
        self.prepare_call(members);
        for (index, &member) in members.iter().enumerate() {
            self.instruction(member, &members[index + 1..], next);
        }
        if self.is_reachable {
            self.commit_registers();
            if self.labels.contains_key(&next.0) || !self.contains(next) {
                self.emit_jump(next);
            }
        }
    }

    /// Whether the group is part of this code.
    fn contains(&self, start: Address) -> bool {
        self.plan.owner(start) == Some(self.job.key.region)
    }
}

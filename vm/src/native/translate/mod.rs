//! Writes one region in Cranelift's IR, in a single pass in order of address.
//!
//! The unit is the interpreter's group of instructions, because only between groups can it take
//! over. Within a group, all that may decline comes before any write to memory, and writes to
//! registers are held back to the end. So a group that declines has not happened at all.

mod calls;
mod cells;
mod control;
mod division;
mod effects;
mod emit;
mod entries;
mod facts;
mod integers;
mod labels;
mod motion;
mod numbers;
mod paths;
mod registers;
mod scan;
mod trees;

use std::mem::offset_of;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, Function, InstBuilder, MemFlagsData, StackSlot, StackSlotData, StackSlotKind, Value,
};
use cranelift_codegen::isa::TargetFrontendConfig;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use hashbrown::HashMap;

use self::control::Exit;
use self::facts::Facts;
use self::labels::Label;
use self::registers::Registers;

use super::job::{Job, Manner};
use super::plan::{Plan, is_for_interpreter};
use crate::bytecode::{Address, Instruction, Op};
use crate::interpreter::shared::{Machine, Offset, Reason};

/// The ways into a region's code.
pub(super) struct Translated {
    /// Where entries 1, 2 and so on take up the run.
    pub(super) entries: Vec<Offset>,
    /// Whether entry 0 starts the function, in a frame that has not been cleared.
    pub(super) is_callable: bool,
}

struct Translator<'a> {
    job: &'a Job,
    plan: &'a Plan,
    builder: FunctionBuilder<'a>,
    /// Holds the address of the frame, which is needed too seldom to deserve a register.
    frame: StackSlot,
    /// Its address, if the code has any use for cells.
    first_cell: Value,
    /// In bytes from the first cell, so that the ends of the tape are constants.
    pointer: Variable,
    fuel: Variable,
    registers: Registers,
    /// For the cells that are held, by their place from [`Facts::origin`].
    cells: HashMap<i64, Variable>,
    labels: HashMap<u32, Label>,
    exits: Vec<Exit>,
    /// The start of the group that is being written.
    here: Address,
    /// Whether the code so far can run on into what is written next.
    is_open: bool,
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
    let region = job.plan.region(job.key.region);
    let mut groups = region.fast.clone();
    if job.manner == Manner::Careful {
        groups.extend(&region.slow);
        groups.sort_unstable();
    }
    function.signature = calls::routine_signature();
    let (mut translator, entry) =
        Translator::new(job, FunctionBuilder::new(function, context), &groups);
    let ways_in = translator.choose_entry(entry, &groups);
    groups.iter().for_each(|&start| translator.group(start));
    let translated = translator.write_entries(ways_in);
    translator.write_exits();
    translator.builder.seal_all_blocks();
    translator.builder.finalize(config);
    translated
}

impl<'a> Translator<'a> {
    /// Writes the prologue, and also gives the number of the entry.
    fn new(job: &'a Job, mut builder: FunctionBuilder<'a>, groups: &[Address]) -> (Self, Value) {
        let prologue = builder.create_block();
        builder.append_block_params_for_function_params(prologue);
        builder.switch_to_block(prologue);
        builder.seal_block(prologue);
        let &[frame, pointer, fuel, entry] = builder.block_params(prologue) else {
            unreachable!("a routine has four parameters")
        };
        let first_at = job.surroundings.addresses.machine + offset_of!(Machine, first);
        let mut first_cell = builder.ins().iconst(I64, first_at as i64);
        if job.surroundings.has_cells {
            first_cell = builder.ins().load(I64, MemFlagsData::trusted(), first_cell, 0);
        }
        let slot =
            builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 8, 3));
        builder.ins().stack_store(I64, frame, slot, 0);
        let mut translator = Self {
            job,
            plan: &job.plan,
            frame: slot,
            first_cell,
            pointer: builder.declare_var(I64),
            fuel: builder.declare_var(I64),
            registers: Registers::choose(&job.plan, groups, &mut builder),
            cells: HashMap::new(),
            labels: labels::survey(&job.plan, groups, &mut builder),
            exits: Vec::new(),

            here: Address(0),
            is_open: false,
            is_callable: false,
            facts: Facts::default(),

            builder,
        };
        translator.builder.def_var(translator.pointer, pointer);
        translator.builder.def_var(translator.fuel, fuel);
        (translator, entry)
    }

    fn is_bold(&self) -> bool {
        self.job.manner != Manner::Careful
    }

    fn enter(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.is_open = true;
    }

    fn group(&mut self, start: Address) {
        self.arrive_at(start);
        if !self.is_open {
            return;
        }

        let addresses = self.plan.group(start);
        let (members, next) =
            (&self.plan.instructions[addresses.clone()], Address(addresses.end as u32));
        if members.iter().copied().any(is_for_interpreter) {
            let exit = self.exit(start, Reason::Declined);
            return self.jump(exit);
        }
        self.claim_room(members);
        self.prepare_call(members);
        for (index, &member) in members.iter().enumerate() {
            let rest = &members[index + 1..];
            match member {
                Instruction::Op(Op::Call { function }) => self.call(function, next),
                Instruction::Op(Op::Scan { stride, until }) => self.scan(stride, until, rest, next),
                Instruction::Op(op) => self.operation(op, rest),
                Instruction::Branch { test, when, target } => self.branch(test, when, target),
                Instruction::Jump(target) => self.go(target),
                Instruction::Return => self.finish(),
            }
        }
        if self.is_open {
            self.commit_registers();
            if self.labels.contains_key(&next.0) || !self.has(next) {
                self.go(next);
            }
        }
    }

    /// Whether the group is part of this code.
    fn has(&self, start: Address) -> bool {
        self.plan.owner(start) == Some(self.job.key.region)
            && !(self.is_bold() && self.plan.is_slow(start))
    }

    fn operation(&mut self, op: Op, rest: &[Instruction]) {
        let written = self
            .on_cells(op)
            .or_else(|| self.on_integers(op))
            .or_else(|| self.on_trees(op, rest))
            .or_else(|| self.on_numbers(op))
            .or_else(|| self.on_globals(op))
            .or_else(|| self.effect(op));
        written.expect("all that is not for the interpreter has a translation");
    }
}

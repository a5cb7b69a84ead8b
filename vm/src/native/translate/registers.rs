//! Registers and globals. The registers that a region uses most are Cranelift's variables, and
//! reach the frame only when machine code stops.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::I64;
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Translator;
use crate::bytecode::{Address, Global, Op, Register, Type};
use crate::native::plan::Plan;

/// Every exit may have to store them all.
const MOST_VARIABLES: usize = 48;

#[derive(Clone, Copy)]
struct Kept {
    variable: Variable,
    is_written: bool,
}

pub(super) struct Registers {
    kept: BTreeMap<Register, Kept>,
    /// What the group has written so far.
    pending: Vec<(Register, Value)>,
}

impl Registers {
    pub(super) fn choose(
        plan: &Plan,
        groups: &[Address],
        builder: &mut FunctionBuilder<'_>,
    ) -> Self {
        let mut uses = BTreeMap::<Register, (u32, bool)>::new();
        for instruction in groups.iter().flat_map(|&start| &plan.instructions[plan.group(start)]) {
            instruction.registers(|register, access, _| {
                let (count, is_written) = uses.entry(register).or_default();
                (*count, *is_written) = (*count + 1, *is_written || access.writes());
            });
        }
        let mut uses = Vec::from_iter(uses);
        uses.sort_by_key(|&(_, (count, _))| Reverse(count));
        let keep = |(register, (_, is_written))| {
            (register, Kept { variable: builder.declare_var(I64), is_written })
        };
        Self {
            kept: uses.into_iter().take(MOST_VARIABLES).map(keep).collect(),
            pending: Vec::new(),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn is_kept(&self, register: Register) -> bool {
        self.registers.kept.contains_key(&register)
    }

    pub(super) fn get(&mut self, register: Register) -> Value {
        let pending = self.registers.pending.iter().rfind(|&&(written, _)| written == register);
        match (pending, self.registers.kept.get(&register)) {
            (Some(&(_, value)), _) => value,
            (None, Some(kept)) => self.builder.use_var(kept.variable),
            (None, None) => self.load_register(register),
        }
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        self.facts.small.retain(|&other| other != register);
        self.facts.paths.retain(|known| known.path != register);
        self.registers.pending.push((register, value));
    }

    /// After this, the group can no longer decline.
    pub(super) fn commit_registers(&mut self) {
        for (register, value) in mem::take(&mut self.registers.pending) {
            match self.registers.kept.get(&register) {
                Some(kept) => self.builder.def_var(kept.variable, value),
                None => self.store_register(register, value),
            }
        }
    }

    fn load_register(&mut self, register: Register) -> Value {
        let place = self.in_frame(register.index());
        self.load(I64, place, 0)
    }

    fn store_register(&mut self, register: Register, value: Value) {
        let place = self.in_frame(register.index());
        self.store(value, place, 0);
    }

    pub(super) fn live_at(&self, address: Address) -> impl Iterator<Item = Register> + use<'a> {
        self.plan.liveness.at(address).filter(|&(_, is_live)| is_live).map(|(register, _)| register)
    }

    fn kept_at(&self, address: Address) -> Vec<(Register, Kept)> {
        let kept = self.registers.kept.iter().map(|(&register, &kept)| (register, kept));
        kept.filter(|&(register, _)| self.plan.liveness.has(register, address)).collect()
    }

    pub(super) fn save_registers(&mut self, before: Address) {
        for (register, kept) in self.kept_at(before) {
            if kept.is_written {
                let value = self.builder.use_var(kept.variable);
                self.store_register(register, value);
            }
        }
    }

    pub(super) fn restore_registers(&mut self, before: Address) {
        for (register, kept) in self.kept_at(before) {
            let value = self.load_register(register);
            self.builder.def_var(kept.variable, value);
        }
    }

    /// Does for a call what matters of clearing the frame.
    pub(super) fn clear_registers(&mut self) {
        for register in self.live_at(Address(0)) {
            let zero = self.word(0);
            self.store_register(register, zero);
            self.set(register, zero);
        }
        self.commit_registers();
    }

    fn global(&mut self, global: Global) -> Value {
        self.address(self.job.surroundings.addresses.globals + global.index() * size_of::<u64>())
    }

    pub(super) fn on_globals(&mut self, op: Op) -> Option<()> {
        match op {
            Op::Get { to, global } => {
                let place = self.global(global);
                let mut value = self.load(I64, place, 0);
                if self.job.surroundings.globals[global.index()] == Type::Branches {
                    value = self.shared(value);
                    self.store(value, place, 0);
                }
                self.set(to, value);
            }
            Op::Take { to, global } => {
                let (place, zero) = (self.global(global), self.word(0));
                let value = self.load(I64, place, 0);
                self.store(zero, place, 0);
                self.set(to, value);
            }
            Op::Put { global, from } => {
                let (place, value) = (self.global(global), self.get(from));
                self.store(value, place, 0);
            }
            _ => return None,
        }
        Some(())
    }
}

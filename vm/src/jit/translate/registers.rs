//! Registers and globals. The registers that a region uses most are promoted to Cranelift
//! variables, and are stored in the frame only at a side exit.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::mem;

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::types::I64;
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Translator;
use crate::adic;
use crate::bytecode::{Address, Global, Register, Type};
use crate::jit::plan::Plan;

/// Every exit may have to store them all.
const MAX_VARIABLES: usize = 48;

#[derive(Clone, Copy)]
struct Promoted {
    variable: Variable,
    is_written: bool,
}

pub(super) struct Registers {
    promoted: BTreeMap<Register, Promoted>,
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
        uses.retain(|(register, _)| plan.constants[register.index()].is_none());
        uses.sort_by_key(|&(_, (count, _))| Reverse(count));
        let promote = |(register, (_, is_written))| {
            (register, Promoted { variable: builder.declare_var(I64), is_written })
        };
        Self {
            promoted: uses.into_iter().take(MAX_VARIABLES).map(promote).collect(),
            pending: Vec::new(),
        }
    }
}

impl<'a> Translator<'a> {
    pub(super) fn is_promoted(&self, register: Register) -> bool {
        self.registers.promoted.contains_key(&register)
    }

    pub(super) fn get(&mut self, register: Register) -> Value {
        if let Some(constant) = self.plan.constants[register.index()] {
            return self.word(adic::Value::of(constant).0 as i64);
        }
        let pending = self.registers.pending.iter().rfind(|&&(written, _)| written == register);
        match (pending, self.registers.promoted.get(&register)) {
            (Some(&(_, value)), _) => value,
            (None, Some(promoted)) => self.builder.use_var(promoted.variable),
            (None, None) => self.load_register(register),
        }
    }

    pub(super) fn set(&mut self, register: Register, value: Value) {
        self.facts.small.retain(|&other| other != register);
        self.facts.widths.retain(|&(other, _)| other != register);
        self.facts.paths.retain(|known| known.path != register);
        self.facts.bounds.retain(|&(other, _)| other != register);
        self.clear_views(register);
        self.registers.pending.push((register, value));
    }

    /// After this, the group can no longer side-exit.
    pub(super) fn commit_registers(&mut self) {
        for (register, value) in mem::take(&mut self.registers.pending) {
            match self.registers.promoted.get(&register) {
                Some(promoted) => self.builder.def_var(promoted.variable, value),
                None => self.store_register(register, value),
            }
        }
    }

    fn load_register(&mut self, register: Register) -> Value {
        let address = self.in_frame(register.index());
        self.load(I64, address, 0)
    }

    fn store_register(&mut self, register: Register, value: Value) {
        let address = self.in_frame(register.index());
        self.store(value, address, 0);
    }

    pub(super) fn live_at(&self, address: Address) -> impl Iterator<Item = Register> + use<'a> {
        self.plan.liveness.at(address).filter(|&(_, is_live)| is_live).map(|(register, _)| register)
    }

    fn promoted_at(&self, address: Address) -> Vec<(Register, Promoted)> {
        let promoted =
            self.registers.promoted.iter().map(|(&register, &promoted)| (register, promoted));
        promoted.filter(|&(register, _)| self.plan.liveness.is_live(register, address)).collect()
    }

    pub(super) fn save_registers(&mut self, before: Address) {
        for (register, promoted) in self.promoted_at(before) {
            if promoted.is_written {
                let value = self.builder.use_var(promoted.variable);
                self.store_register(register, value);
            }
        }
    }

    pub(super) fn restore_registers(&mut self, before: Address) {
        for (register, promoted) in self.promoted_at(before) {
            let value = self.load_register(register);
            self.builder.def_var(promoted.variable, value);
        }
    }

    /// On entry by a call, zeroes the registers that may be read before they are written.
    pub(super) fn clear_registers(&mut self) {
        for register in self.live_at(Address(0)) {
            let zero = self.word(0);
            self.store_register(register, zero);
            self.set(register, zero);
        }
        self.commit_registers();
    }

    fn global(&mut self, global: Global) -> Value {
        self.address(self.job.module.addresses.globals + global.index() * size_of::<u64>())
    }

    /// Branches become shared, in the global too.
    pub(super) fn get_global(&mut self, global: Global) -> Value {
        let address = self.global(global);
        let mut value = self.load(I64, address, 0);
        if self.job.module.globals[global.index()] == Type::Branches {
            value = self.shared(value);
            self.store(value, address, 0);
        }
        value
    }

    pub(super) fn take_global(&mut self, global: Global) -> Value {
        let (address, zero) = (self.global(global), self.word(0));
        let value = self.load(I64, address, 0);
        self.store(zero, address, 0);
        value
    }

    pub(super) fn put_global(&mut self, global: Global, from: Register) {
        let (address, value) = (self.global(global), self.get(from));
        self.store(value, address, 0);
    }
}

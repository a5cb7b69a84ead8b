//! Views: what machine code remembers about the heap object in a register.
//!
//! Rust does not fix the layout of the heap of numbers, so a helper looks an object up once, and
//! the result stays in variables until the register is next written. The addresses in a view stay
//! valid because only the driver collects, and every machine-code frame has exited by then.

use std::collections::BTreeMap;
use std::ptr;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Translator;
use crate::bytecode::{Address, Instruction, Op, Register, Test};
use crate::jit::number_helpers::{FULL_BUFFER, UNKNOWN_TABLE};
use crate::jit::plan::Plan;

/// A region's other registers have views that are always empty.
const MAX_VIEWS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum View {
    /// The address of a stored list's items. It means nothing while their number is 0.
    Items,
    /// The number of those items.
    Length,
    /// The address of the header of an unfinished list's buffer.
    Buffer,
    /// The address of a small table for `#f(..)`.
    Table,
}

impl View {
    /// Its value while nothing is known, which sends every use to a helper.
    fn empty(self) -> i64 {
        match self {
            Self::Buffer => ptr::from_ref(&FULL_BUFFER).expose_provenance() as i64,
            Self::Table => ptr::from_ref(&UNKNOWN_TABLE).expose_provenance() as i64,
            Self::Items | Self::Length => 0,
        }
    }
}

pub(super) struct Views(BTreeMap<(Register, View), Variable>);

impl Views {
    /// Declares the views that the groups can use, and empties them.
    pub(super) fn declare(
        plan: &Plan,
        groups: &[Address],
        builder: &mut FunctionBuilder<'_>,
    ) -> Self {
        let mut views = BTreeMap::new();
        for instruction in groups.iter().flat_map(|&start| &plan.instructions[plan.group(start)]) {
            let (register, wanted): (_, &[View]) = match *instruction {
                Instruction::Op(Op::Item { list, .. }) => (list, &[View::Items, View::Length]),
                Instruction::Op(Op::Append { list, .. }) => (list, &[View::Buffer]),
                Instruction::Op(Op::Digit { table, .. })
                | Instruction::Branch { test: Test::IsFilled { table }, .. } => {
                    (table, &[View::Table])
                }
                _ => continue,
            };
            if views.len() + wanted.len() > MAX_VIEWS {
                break;
            }
            for &view in wanted {
                views.entry((register, view)).or_insert_with(|| {
                    let (variable, empty) =
                        (builder.declare_var(I64), builder.ins().iconst(I64, view.empty()));
                    builder.def_var(variable, empty);
                    variable
                });
            }
        }
        Self(views)
    }
}

impl Translator<'_> {
    pub(super) fn has_view(&self, register: Register, view: View) -> bool {
        self.views.0.contains_key(&(register, view))
    }

    pub(super) fn view(&mut self, register: Register, view: View) -> Value {
        match self.views.0.get(&(register, view)) {
            Some(&variable) => self.builder.use_var(variable),
            None => self.word(view.empty()),
        }
    }

    pub(super) fn set_view(&mut self, register: Register, view: View, value: Value) {
        if let Some(&variable) = self.views.0.get(&(register, view)) {
            self.builder.def_var(variable, value);
        }
    }

    /// Must follow every write to the register.
    pub(super) fn clear_views(&mut self, register: Register) {
        for (&(_, view), &variable) in
            self.views.0.range((register, View::Items)..=(register, View::Table))
        {
            let empty = self.builder.ins().iconst(I64, view.empty());
            self.builder.def_var(variable, empty);
        }
    }
}

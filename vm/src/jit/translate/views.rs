//! Views: what machine code remembers about the heap object in a register.
//!
//! An object is looked up or checked once, and the result stays in variables until the register is
//! next written. The addresses in a view stay valid because only the driver collects, and every
//! machine-code frame has exited by then.

use std::collections::BTreeMap;
use std::ops::Range;
use std::ptr;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Address, Instruction, Op, Register, Test};
use crate::jit::number_helpers::{FULL_BUFFER, UNKNOWN_TABLE};
use crate::jit::plan::{Plan, is_written_in};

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
    /// The address of branches that are known to be direct.
    Readable,
    /// Likewise, for branches that are also known to be owned.
    Writable,
}

/// The header of branches that have no levels, and so reach no node.
static NO_BRANCHES: u64 = 0;

impl View {
    /// Its value while nothing is known, which sends every use down a slow path.
    pub(super) fn empty(self) -> i64 {
        match self {
            Self::Buffer => ptr::from_ref(&FULL_BUFFER).expose_provenance() as i64,
            Self::Table => ptr::from_ref(&UNKNOWN_TABLE).expose_provenance() as i64,
            Self::Readable | Self::Writable => {
                ptr::from_ref(&NO_BRANCHES).expose_provenance() as i64
            }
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
        let loops = loops(plan, groups);
        // A view of branches only repays its first, slower access in a loop that keeps them.
        let is_kept = |tree, address| {
            let innermost =
                loops.iter().filter(|it| it.contains(&address)).min_by_key(|it| it.len());
            innermost.is_some_and(|body| keeps(&plan.instructions[body.clone()], tree))
        };
        for address in groups.iter().flat_map(|&start| plan.group(start)) {
            let repays = |&(register, view): &_| {
                !matches!(view, View::Readable | View::Writable) || is_kept(register, address)
            };
            let wanted: Vec<_> = views_for(plan.instructions[address]).filter(repays).collect();
            if views.len() + wanted.len() > MAX_VIEWS {
                break;
            }
            for (register, view) in wanted {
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

/// The views that the instruction can use.
pub(super) fn views_for(instruction: Instruction) -> impl Iterator<Item = (Register, View)> {
    let wanted: Option<(_, &[View])> = match instruction {
        Instruction::Op(Op::Lookup { tree, .. } | Op::LookupAt { tree, .. }) => {
            Some((tree, &[View::Readable]))
        }
        Instruction::Op(Op::Update { tree, .. } | Op::UpdateAt { tree, .. }) => {
            Some((tree, &[View::Writable]))
        }
        Instruction::Op(Op::Item { list, .. }) => Some((list, &[View::Items, View::Length])),
        Instruction::Op(Op::Append { list, .. }) => Some((list, &[View::Buffer])),
        Instruction::Op(Op::Digit { table, .. })
        | Instruction::Branch { test: Test::IsFilled { table }, .. } => {
            Some((table, &[View::Table]))
        }
        _ => None,
    };
    wanted.into_iter().flat_map(|(register, views)| views.iter().map(move |&view| (register, view)))
}

/// The addresses from each back edge's target to the edge.
fn loops(plan: &Plan, groups: &[Address]) -> Vec<Range<usize>> {
    let closed_loop = |address: usize| {
        let header = plan.instructions[address].target()?.index();
        (header <= address).then_some(header..address + 1)
    };
    groups.iter().flat_map(|&start| plan.group(start)).filter_map(closed_loop).collect()
}

/// Whether the code writes the register only by updating it in place.
pub(super) fn keeps(code: &[Instruction], register: Register) -> bool {
    code.iter().all(|&instruction| match instruction {
        Instruction::Op(Op::Update { to, tree, .. } | Op::UpdateAt { to, tree, .. })
            if to == tree =>
        {
            true
        }
        _ => !is_written_in(&[instruction], register),
    })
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

    pub(super) fn is_view_filled(&mut self, register: Register, view: View) -> Condition {
        let value = self.view(register, view);
        self.compare(value, IntCC::NotEqual, view.empty())
    }

    pub(super) fn set_view(&mut self, register: Register, view: View, value: Value) {
        if let Some(&variable) = self.views.0.get(&(register, view)) {
            self.builder.def_var(variable, value);
        }
    }

    /// Must follow every write to the register.
    pub(super) fn clear_views(&mut self, register: Register) {
        self.facts.filled.retain(|&(other, _)| other != register);
        for (&(_, view), &variable) in
            self.views.0.range((register, View::Items)..=(register, View::Writable))
        {
            let empty = self.builder.ins().iconst(I64, view.empty());
            self.builder.def_var(variable, empty);
        }
    }
}

//! Lowers private and shared variables, and the saving and restoring of shared variables around a
//! call in an expression.

use auph_vm::bytecode::{Global, NameId, Op, Register, Test, Type};
use auph_vm::debug::VariableId;
use fixedbitset::FixedBitSet;

use super::{Lowerer, Tree};
use crate::auphics::hir::{Call, Program, StackOp};
use crate::ir::{BlockId, CallGraph, Statement, Terminator};

/// The types of a variable's parts: whether it is bound, and then its tree.
const PARTS: [Type; 4] = [Type::Int, Type::Int, Type::Branches, Type::Parents];

/// All parts of an unbound variable are zero, so that it keeps no heap object alive.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    is_bound: Register,
    tree: Tree,
}

impl Variable {
    fn from_parts([is_bound, root, branches, parents]: [Register; 4]) -> Self {
        Self { is_bound, tree: Tree { root, branches, parents } }
    }

    pub(super) fn parts(self) -> [Register; 4] {
        [self.is_bound, self.tree.root, self.tree.branches, self.tree.parents]
    }
}

/// The variables whose names start with `libcom`.
pub(super) struct SharedVariables {
    /// In ascending order.
    names: Vec<NameId>,
    /// For each file, the variables that it may leave bound, directly or through call statements.
    /// Calls in expressions do not count, since they unbind what they bind.
    assigned: Vec<FixedBitSet>,
}

impl SharedVariables {
    pub(super) fn of(program: &Program) -> Self {
        let all = (0..program.names.list.len() as u32).map(NameId);
        let names: Vec<_> = all.filter(|&name| program.names.is_shared(name)).collect();
        let mut shared = Self { names, assigned: Vec::new() };

        let stack_ops = program
            .scripts
            .iter()
            .map(|script| script.stack_ops.iter().map(|(stack_op, _)| stack_op));
        let assignment = |stack_op: &StackOp| match *stack_op {
            StackOp::Assign(name) => shared.index(name),
            _ => None,
        };
        let directly =
            stack_ops.clone().map(|stack_ops| stack_ops.filter_map(assignment).collect());
        let run = |stack_op: &StackOp| match *stack_op {
            StackOp::Run(library) => Some(library),
            _ => None,
        };
        let graph = CallGraph::new(stack_ops.map(|stack_ops| stack_ops.filter_map(run)));
        shared.assigned = graph.with_callees(directly.collect());
        shared
    }

    pub(super) fn types(&self) -> Vec<Type> {
        PARTS.repeat(self.names.len())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (NameId, [Global; 4])> {
        self.names.iter().filter_map(|&name| Some((name, self.globals(name)?)))
    }

    /// A debugger's name for it; `None` for a private variable.
    pub(super) fn variable_id(&self, name: NameId) -> Option<VariableId> {
        self.index(name).map(VariableId)
    }

    fn index(&self, name: NameId) -> Option<usize> {
        self.names.binary_search_by_key(&name.0, |name| name.0).ok()
    }

    /// `None` for a private variable.
    fn globals(&self, name: NameId) -> Option<[Global; 4]> {
        let first = self.index(name)? * PARTS.len();
        Some([0, 1, 2, 3].map(|part| Global((first + part) as u32)))
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn read(&mut self, name: NameId) -> Tree {
        let variable = self.load(name);
        if !self.mark_bound(name) {
            self.out.emit(Op::Require { flag: variable.is_bound, name });
        }
        variable.tree
    }

    /// Records that a private variable is bound in this block, and returns whether that was already
    /// known. Always false for a shared variable.
    fn mark_bound(&mut self, name: NameId) -> bool {
        self.shared.index(name).is_none()
            && self.bound_in.insert(name, self.out.current) == Some(self.out.current)
    }

    pub(super) fn bind(&mut self, name: NameId, tree: Tree) {
        if self.mark_bound(name) {
            let variable = self.private(name);
            return self.copy_tree(variable.tree, tree);
        }
        let is_bound = self.out.emit_value(Type::Int, |to| Op::Const { to, value: 1 });
        self.store(name, Variable { is_bound, tree });
    }

    pub(super) fn unbind(&mut self, name: NameId) {
        self.bound_in.remove(&name);
        let zeros = PARTS.map(|kind| self.out.emit_value(kind, |to| Op::Clear { to }));
        self.store(name, Variable::from_parts(zeros));
    }

    pub(super) fn call(&mut self, call: &Call) -> Tree {
        let mut arguments: Vec<_> = call.inputs.iter().map(|_| self.pop_tree()).collect();
        let restored: Vec<_> = call.inputs.iter().copied().chain([call.output]).collect();
        let saved: Vec<_> = restored.iter().map(|&name| self.load(name)).collect();
        let shared = self.shared;
        let others = shared.assigned[call.library.index()].ones().map(|index| shared.names[index]);
        let others = others.filter(|name| !restored.contains(name));
        let others: Vec<_> = others.map(|name| (name, self.is_bound(name))).collect();

        for &name in &call.inputs {
            self.announce_write(name);
            self.bind(name, arguments.pop().expect("there is one for each input"));
        }
        self.run(call.library);
        let result = self.read(call.output);

        for (name, variable) in restored.into_iter().zip(saved) {
            self.announce_write(name);
            self.store(name, variable);
        }
        for (name, was_bound) in others {
            let after = self.out.new_block();
            self.out.branch_if(Test::IsZero { value: was_bound }, false, after);
            self.announce_write(name);
            self.unbind(name);
            self.out.end_block(Terminator::Jump(after), after);
        }
        result
    }

    fn is_bound(&mut self, shared: NameId) -> Register {
        let [global, ..] = self.shared.globals(shared).expect("the variable is shared");
        self.out.emit_value(Type::Int, |to| Op::Get { to, global })
    }

    /// Copies a shared variable to registers. A private variable is used in place, since no
    /// expression can change it.
    fn load(&mut self, name: NameId) -> Variable {
        let Some(globals) = self.shared.globals(name) else {
            return self.private(name);
        };
        let get = |part: usize| {
            self.out.emit_value(PARTS[part], |to| Op::Get { to, global: globals[part] })
        };
        Variable::from_parts([0, 1, 2, 3].map(get))
    }

    fn store(&mut self, name: NameId, value: Variable) {
        let Some(globals) = self.shared.globals(name) else {
            let variable = self.private(name);
            self.out.emit(Op::Copy { to: variable.is_bound, from: value.is_bound });
            return self.copy_tree(variable.tree, value.tree);
        };
        for (global, from) in globals.into_iter().zip(value.parts()) {
            self.out.emit(Op::Put { global, from });
        }
    }

    pub(super) fn private(&mut self, name: NameId) -> Variable {
        *self.private.entry(name).or_insert_with(|| {
            let parts = PARTS.map(|kind| self.out.function.add_register(kind));
            let entry = &mut self.out.function[BlockId::ENTRY];
            let origin = entry.origin;
            entry.statements.extend(parts.map(|to| Statement { op: Op::Clear { to }, origin }));
            Variable::from_parts(parts)
        })
    }

    /// Three new registers.
    pub(super) fn fresh_tree(&mut self) -> Tree {
        let [_, parts @ ..] = PARTS;
        let [root, branches, parents] = parts.map(|kind| self.out.function.add_register(kind));
        Tree { root, branches, parents }
    }

    pub(super) fn copy_tree(&mut self, to: Tree, from: Tree) {
        let pairs =
            [(to.root, from.root), (to.branches, from.branches), (to.parents, from.parents)];
        for (to, from) in pairs.into_iter().filter(|(to, from)| to != from) {
            self.out.emit(Op::Copy { to, from });
        }
    }
}

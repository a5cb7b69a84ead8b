//! Lowers both forms of `>++`. A key that is not constant is checked at run time, then branched on.

use auph_vm::bytecode::{Op, Test, Type};
use auph_vm::tree::{Parent, ParentUse};

use super::{Lowerer, Tree, Value};
use crate::ir::Terminator;

impl Lowerer<'_, '_> {
    pub(super) fn read_parent(&mut self) -> Tree {
        let (key, tree) = (self.pop(), self.pop_tree());
        let of = tree.parents;
        self.switch_on_key(key, ParentUse::Reading, |lowerer, key| {
            let which = match key {
                0 => return tree,
                1 => Parent::First,
                _ => Parent::Second,
            };
            Tree {
                root: lowerer.out.emit_value(Type::Int, |to| Op::ParentRoot { to, of, which }),
                branches: lowerer.out.emit_value(Type::Branches, |to| Op::ParentBranches {
                    to,
                    of,
                    which,
                }),
                parents: lowerer.out.emit_value(Type::Parents, |to| Op::ParentParents {
                    to,
                    of,
                    which,
                }),
            }
        })
    }

    pub(super) fn set_parent(&mut self) -> Tree {
        let (Tree { root, branches, parents }, key, child) =
            (self.pop_tree(), self.pop(), self.pop_tree());
        self.switch_on_key(key, ParentUse::Setting, |lowerer, key| {
            let which = if key == 3 { Parent::First } else { Parent::Second };
            let adopt = |to| Op::Adopt { to, of: child.parents, which, root, branches, parents };
            Tree { parents: lowerer.out.emit_value(Type::Parents, adopt), ..child }
        })
    }

    /// Emits `case` for each value that `key` can have, and returns the selected tree.
    fn switch_on_key(
        &mut self,
        key: Value,
        usage: ParentUse,
        case: impl Fn(&mut Self, i64) -> Tree,
    ) -> Tree {
        if let Value::Constant(key) = key {
            return case(self, key);
        }
        let key = self.in_register(key);
        self.out.emit(Op::CheckKey { key, usage });
        let (result, after) = (self.fresh_tree(), self.out.new_block());
        let mut constants = (0..=4).filter(|&constant| usage.allows(constant)).peekable();
        while let Some(constant) = constants.next() {
            let mut next = after;
            if constants.peek().is_some() {
                next = self.out.new_block();
                self.out.branch_if(Test::Is { value: key, constant }, false, next);
            }
            let tree = case(self, constant);
            self.copy_tree(result, tree);
            self.out.end_block(Terminator::Jump(after), next);
        }
        result
    }
}

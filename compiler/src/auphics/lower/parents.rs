//! Both forms of `>++`. A key that is not a constant is checked, and then branched on.

use auph_vm::bytecode::{Op, Test, Type};
use auph_vm::tree::{Parent, ParentUse};

use super::{Builder, Tree, Value};
use crate::ir::Terminator;

impl Builder<'_> {
    pub(super) fn read_parent(&mut self) -> Tree {
        let (key, tree) = (self.pop(), self.pop_tree());
        let of = tree.parents;
        self.by_key(key, ParentUse::Reading, |builder, key| {
            let which = match key {
                0 => return tree,
                1 => Parent::First,
                _ => Parent::Second,
            };
            Tree {
                root: builder.out.compute(Type::Int, |to| Op::ParentRoot { to, of, which }),
                branches: builder.out.compute(Type::Branches, |to| Op::ParentBranches {
                    to,
                    of,
                    which,
                }),
                parents: builder.out.compute(Type::Parents, |to| Op::ParentParents {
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
        self.by_key(key, ParentUse::Setting, |builder, key| {
            let which = if key == 3 { Parent::First } else { Parent::Second };
            let adopt = |to| Op::Adopt { to, of: child.parents, which, root, branches, parents };
            Tree { parents: builder.out.compute(Type::Parents, adopt), ..child }
        })
    }

    /// The tree that `case` makes for the value that `key` has.
    fn by_key(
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
                self.out.leave_if(Test::Is { value: key, constant }, false, next);
            }
            let tree = case(self, constant);
            self.copy_tree(result, tree);
            self.out.end_block(Terminator::Jump(after), next);
        }
        result
    }
}

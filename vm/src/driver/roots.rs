//! The garbage collectors' roots: the globals, and the live registers of every frame.

use std::cell::OnceCell;

use crate::adic;
use crate::bytecode::{Address, Code, Type};
use crate::machine::stack::Stack;
use crate::machine::{CodeMap, CodeOffset, Liveness, Machine};
use crate::tree::{self, Roots};

pub(super) struct RootSet<'a> {
    code: &'a Code,
    code_map: &'a CodeMap,
    liveness: &'a [OnceCell<Liveness>],
    pc: CodeOffset,
    stack: &'a mut Stack,
    globals: &'a mut [u64],
}

impl<'a> RootSet<'a> {
    /// The roots of a machine that has exited, and the heaps that they point into.
    pub(super) fn of(
        machine: &'a mut Machine,
        code: &'a Code,
        liveness: &'a [OnceCell<Liveness>],
    ) -> (Self, &'a mut tree::Heap, &'a mut adic::Heap) {
        let Machine { code_map, pc, stack, globals, trees, numbers, .. } = machine;
        (Self { code, code_map, liveness, pc: *pc, stack, globals }, trees, numbers)
    }

    /// Visits the roots of the wanted types. It zeroes the dead registers of those types, so none
    /// is left dangling even if the liveness is wrong.
    pub(super) fn visit_all(
        &mut self,
        is_wanted: fn(Type) -> bool,
        visitor: &mut dyn FnMut(&mut u64),
    ) {
        let globals = self.globals.iter_mut().zip(&self.code.pools.globals);
        globals.filter(|&(_, &kind)| is_wanted(kind)).for_each(|(word, _)| visitor(word));

        self.stack.frames(self.pc, |resumes_at, registers| {
            let Some((id, group)) = self.code_map.group(resumes_at) else {
                return;
            };
            let function = &self.code.functions[id.index()];
            let liveness =
                self.liveness[id.index()].get_or_init(|| Liveness::of(function, Type::is_on_heap));
            for (register, is_live) in liveness.at(Address(group.start as u32)) {
                match is_live {
                    _ if !is_wanted(function.registers[register.index()]) => {}
                    true => visitor(&mut registers[register.index()]),
                    false => registers[register.index()] = 0,
                }
            }
        });
    }
}

impl Roots for RootSet<'_> {
    fn visit(&mut self, visitor: &mut dyn FnMut(&mut u64)) {
        self.visit_all(Type::is_tree, visitor);
    }

    fn bytes(&self) -> u64 {
        self.stack.bytes_in_use(0)
    }
}

//! Shows the collectors the trees and the numbers that a paused run still holds.

use std::cell::OnceCell;

use super::liveness::Liveness;
use super::program::{Offset, Program};
use super::stack::Stack;
use crate::bytecode::{Address, Code, Type};
use crate::tree::Roots;

pub(super) struct Paused<'a> {
    pub(super) code: &'a Code,
    pub(super) program: &'a Program,
    /// For each function, worked out when a collection first meets it.
    pub(super) liveness: &'a [OnceCell<Liveness>],
    pub(super) ip: Offset,
    pub(super) stack: &'a mut Stack,
    pub(super) globals: &'a mut [u64],
}

impl Paused<'_> {
    /// Shows the globals and the live registers of the wanted types, and clears the dead ones.
    pub(super) fn visit_all(
        &mut self,
        is_wanted: fn(Type) -> bool,
        visitor: &mut dyn FnMut(&mut u64),
    ) {
        let globals = self.globals.iter_mut().zip(&self.code.pools.globals);
        globals.filter(|&(_, &kind)| is_wanted(kind)).for_each(|(word, _)| visitor(word));

        self.stack.frames(self.ip, |goes_on_at, registers| {
            let Some((id, group)) = self.program.locate(goes_on_at) else {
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

// SAFETY: the verifier proved each register's type. One that is not shown is made zero, which is
// a good link whether or not the liveness was right.
unsafe impl Roots for Paused<'_> {
    fn visit(&mut self, visitor: &mut dyn FnMut(&mut u64)) {
        self.visit_all(Type::is_tree, visitor);
    }

    fn bytes(&self) -> u64 {
        self.stack.bytes_in_use(0)
    }
}

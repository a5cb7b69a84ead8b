//! Globals, and the check that a variable is bound.

use std::mem;

use super::{fallible, infallible};
use crate::bytecode::{Global, Register};
use crate::machine::Exit;

#[derive(Clone, Copy)]
pub(crate) struct Get {
    pub(crate) to: Register,
    pub(crate) global: Global,
}

infallible!(Get, |Self { to, global }, cpu| {
    let value = *cpu.global(global);
    cpu.set_register(to, value)
});

/// For branches, which become shared because both the global and the register hold them.
#[derive(Clone, Copy)]
pub(crate) struct GetShared {
    pub(crate) to: Register,
    pub(crate) global: Global,
}

infallible!(GetShared, |Self { to, global }, cpu| {
    let value = *cpu.global(global);
    cpu.set_register(to, value);
    let shared = cpu.branches(to).shared().bits();
    cpu.set_register(to, shared);
    *cpu.global(global) = shared
});

#[derive(Clone, Copy)]
pub(crate) struct Take {
    pub(crate) to: Register,
    pub(crate) global: Global,
}

infallible!(Take, |Self { to, global }, cpu| {
    let value = mem::take(cpu.global(global));
    cpu.set_register(to, value)
});

#[derive(Clone, Copy)]
pub(crate) struct Put {
    pub(crate) global: Global,
    pub(crate) from: Register,
}

infallible!(Put, |Self { global, from }, cpu| *cpu.global(global) = cpu.register(from));

#[derive(Clone, Copy)]
pub(crate) struct Require(pub(crate) Register);

fallible!(Require, |Self(flag), cpu| (cpu.register(flag) != 0).then_some(()).ok_or(Exit::Trap));

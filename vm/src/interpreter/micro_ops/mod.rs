//! The micro-ops that handlers are built from. Each is a struct of operands and a few lines of work.
//!
//! A micro-op that exits to the driver must not have changed anything, so that it can be run again.

pub(super) mod cells;
pub(super) mod chain;
pub(super) mod comparisons;
pub(super) mod control;
pub(super) mod division;
pub(super) mod globals;
pub(super) mod integers;
pub(super) mod io;
pub(super) mod launches;
pub(super) mod moves;
pub(super) mod nodes;
pub(super) mod numbers;
pub(super) mod scan;
pub(super) mod tallies;
pub(super) mod trees;
#[cfg(vector_search)]
pub(super) mod vector_scan;

/// Implements [`MicroOp`](super::dispatch::MicroOp) with work that gives a
/// [`Flow`](super::dispatch::Flow). In the work, `C` is the kind of cell access.
///
/// The work is an `unsafe` block that may rely on the [handler contract](super::cpu), and on
/// nothing else: it may use its own operands through the `Cpu`.
macro_rules! micro_op {
    (impl[$($generics:tt)*] $name:ty, |$operands:pat_param, $cpu:ident| $work:expr) => {
        impl<C: $crate::interpreter::cell_access::CellAccess, $($generics)*>
            $crate::interpreter::dispatch::MicroOp<C> for $name
        {
            #[inline(always)]
            #[allow(unused_unsafe)]
            unsafe fn run(
                &self,
                $cpu: &mut $crate::interpreter::cpu::Cpu<'_>,
            ) -> $crate::interpreter::dispatch::Flow {
                let $operands = self;
                // SAFETY: the caller guarantees the handler contract for these operands.
                unsafe { $work }
            }
        }
    };
    ($name:ty, $($work:tt)*) => {
        $crate::interpreter::micro_ops::micro_op!(impl[] $name, $($work)*);
    };
}

/// Like `micro_op!`, for work that always falls through.
macro_rules! infallible {
    ($name:ty, |$operands:pat_param, $cpu:ident| $work:expr) => {
        $crate::interpreter::micro_ops::micro_op!($name, |&$operands, $cpu| {
            $work;
            std::ops::ControlFlow::Continue(())
        });
    };
}

/// Like `micro_op!`, for work that gives `Ok(())` or the [`Exit`](crate::machine::Exit) to take.
macro_rules! fallible {
    ($name:ty, |$operands:pat_param, $cpu:ident| $work:expr) => {
        impl $name {
            #[inline(always)]
            #[allow(unused_unsafe)]
            unsafe fn attempt(
                &self,
                $cpu: &mut $crate::interpreter::cpu::Cpu<'_>,
            ) -> Result<(), $crate::machine::Exit> {
                let $operands = *self;
                // SAFETY: the caller guarantees the handler contract for these operands.
                unsafe { $work }
            }
        }

        $crate::interpreter::micro_ops::micro_op!($name, |this, cpu| match this.attempt(cpu) {
            Ok(()) => std::ops::ControlFlow::Continue(()),
            Err(exit) => {
                std::ops::ControlFlow::Break($crate::interpreter::dispatch::Next::Exit(exit))
            }
        });
    };
}

use {fallible, infallible, micro_op};

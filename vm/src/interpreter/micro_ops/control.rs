//! Branches, calls and returns.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::micro_op;
use crate::arrows::Sentinel;
use crate::bytecode::Cell;
use crate::interpreter::cell_access::CellAccess;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, MicroOp, Next};
use crate::interpreter::edge::Edge;
use crate::machine::Exit;
use crate::machine::stack::{CLEAR_CHUNK, FrameLink};

pub(crate) trait Condition<C: CellAccess>: Copy {
    /// # Safety
    /// The [handler contract](crate::interpreter::cpu) must hold.
    unsafe fn holds(&self, cpu: &mut Cpu<'_>) -> bool;
}

/// Implements [`Condition`] as `micro_op!` does `MicroOp`.
macro_rules! condition {
    ($name:ty, |$operands:pat_param, $cpu:ident| $holds:expr) => {
        impl<C: $crate::interpreter::cell_access::CellAccess>
            $crate::interpreter::micro_ops::control::Condition<C> for $name
        {
            #[inline(always)]
            #[allow(unused_unsafe)]
            unsafe fn holds(&self, $cpu: &mut $crate::interpreter::cpu::Cpu<'_>) -> bool {
                let $operands = *self;
                // SAFETY: the caller guarantees the handler contract for these operands.
                unsafe { $holds }
            }
        }
    };
}

pub(super) use condition;

/// Whether a cell holds a sentinel that can be compared as bits.
#[derive(Clone, Copy)]
pub(crate) struct CellIs<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) sentinel: C::Constant,
}

condition!(CellIs<C>, |Self { cell, sentinel }, cpu| {
    C::is(cpu.get::<C>(cell), sentinel, cpu.cell_type())
});

/// Whether a cell holds a sentinel that may not fit its type.
#[derive(Clone, Copy)]
pub(crate) struct CellIsExactly {
    pub(crate) cell: Cell,
    pub(crate) sentinel: Sentinel,
}

condition!(CellIsExactly, |Self { cell, sentinel }, cpu| {
    cpu.cell_type().value(cpu.get::<C>(cell)) == sentinel.value()
});

/// Takes the edge if the condition is `WHEN`.
#[derive(Clone, Copy)]
pub(crate) struct Branch<T, const WHEN: bool>(pub(crate) T, pub(crate) Edge);

micro_op!(impl[T: Condition<C>, const WHEN: bool] Branch<T, WHEN>, |Self(condition, edge), cpu| {
    if condition.holds(cpu) == WHEN { edge.take(cpu) } else { Continue(()) }
});

/// A whole loop in one handler, with no dispatch between its iterations.
#[derive(Clone, Copy)]
pub(crate) struct Loop<M, T> {
    pub(crate) body: M,
    pub(crate) until: T,
}

impl<C: CellAccess, M: MicroOp<C>, T: Condition<C>> MicroOp<C> for Loop<M, T> {
    const USES_FUEL: bool = M::USES_FUEL;

    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        loop {
            // SAFETY: the caller's contract is passed on.
            unsafe {
                self.body.run(cpu)?;
                if self.until.holds(cpu) {
                    return Continue(());
                }
            }
            cpu.hot.fuel -= 1;
            if cpu.hot.fuel < 0 {
                cold_path();
                return Break(Next::Exit(Exit::Yield));
            }
        }
    }
}

/// A call, and the work before it, which does not start until the call is sure to have stack.
#[derive(Clone, Copy)]
pub(crate) struct Call<M> {
    pub(crate) before: M,
    pub(crate) target: CallTarget,
}

#[derive(Clone, Copy)]
pub(crate) struct CallTarget {
    pub(crate) link: FrameLink,
    /// In words from this handler.
    pub(crate) callee: isize,
    /// The callee's registers, rounded up to whole chunks.
    pub(crate) cleared_words: usize,
}

impl<C: CellAccess, M: MicroOp<C>> MicroOp<C> for Call<M> {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let CallTarget { link, callee, cleared_words } = self.target;
        let room = (cpu.machine.stack_end.addr() - cpu.hot.frame.addr()) / size_of::<u64>();
        if room < link.frame_words() + cleared_words {
            return Break(Next::Exit(Exit::StackFull));
        }
        // SAFETY: the caller's contract is passed on.
        unsafe { self.before.run(cpu)? };
        // SAFETY: the stack was just seen to have room for the link and the callee's registers.
        unsafe {
            cpu.hot.frame = cpu.hot.frame.add(link.frame_words());
            cpu.hot.frame.sub(1).write(link.to_bits());
            let mut left = cleared_words;
            loop {
                left -= CLEAR_CHUNK;
                // Volatile, or this would become a call of memset, and every call would spill.
                (left..left + CLEAR_CHUNK)
                    .for_each(|word| cpu.hot.frame.add(word).write_volatile(0));
                if left == 0 {
                    break;
                }
            }
        }
        Break(Next::Step(callee))
    }
}

/// A return, and the work before it.
#[derive(Clone, Copy)]
pub(crate) struct Return<M>(pub(crate) M);

micro_op!(impl[M: MicroOp<C>] Return<M>, |Self(before), cpu| {
    if cpu.machine.returns_left == 0 {
        return Break(Next::Exit(Exit::Yield));
    }
    cpu.machine.returns_left -= 1;
    before.run(cpu)?;
    pop_frame(cpu);
    Break(Next::Jump(0))
});

/// # Safety
/// The handler contract must hold, in a function.
#[inline(always)]
pub(in crate::interpreter) unsafe fn pop_frame(cpu: &mut Cpu<'_>) {
    // SAFETY: a function is only ever entered by a call, which left its link under the frame.
    let link = FrameLink::from_bits(unsafe { cpu.hot.frame.sub(1).read() });
    cpu.hot.frame = cpu.hot.frame.wrapping_sub(link.frame_words());
    cpu.hot.ip = cpu.locals.address_of(link.return_address());
}

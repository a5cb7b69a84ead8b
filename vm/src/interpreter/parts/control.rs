//! Jumps, branches, calls and returns.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use crate::arrows::Sentinel;
use crate::bytecode::Cell;
use crate::interpreter::cells::Cells;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Exit, Flow, Leave, Part};
use crate::interpreter::edge::Edge;
use crate::interpreter::stack::{CLEARED_TOGETHER, Link};

/// Hands over to the driver.
impl<C: Cells> Part<C> for Exit {
    #[inline(always)]
    fn run(&self, _: &mut Cpu<'_>) -> Flow {
        Break(Leave::For(*self))
    }
}

pub(crate) trait Question<C: Cells>: Copy {
    fn ask(&self, cpu: &mut Cpu<'_>) -> bool;
}

/// Whether a cell holds a stop that can be compared as bits.
#[derive(Clone, Copy)]
pub(crate) struct Holds<C: Cells> {
    pub(crate) cell: Cell,
    pub(crate) stop: C::Constant,
}

impl<C: Cells> Question<C> for Holds<C> {
    #[inline(always)]
    fn ask(&self, cpu: &mut Cpu<'_>) -> bool {
        cpu.holds::<C>(self.cell, self.stop)
    }
}

/// Whether a cell holds a stop that may not fit its type.
#[derive(Clone, Copy)]
pub(crate) struct HoldsExactly {
    pub(crate) cell: Cell,
    pub(crate) stop: Sentinel,
}

impl<C: Cells> Question<C> for HoldsExactly {
    #[inline(always)]
    fn ask(&self, cpu: &mut Cpu<'_>) -> bool {
        cpu.cell_type().value(cpu.get::<C>(self.cell)) == self.stop.value()
    }
}

/// Jumps if the answer to the question is `WHEN`.
#[derive(Clone, Copy)]
pub(crate) struct Branch<Q, const WHEN: bool>(pub(crate) Q, pub(crate) Edge);

impl<C: Cells, Q: Question<C>, const WHEN: bool> Part<C> for Branch<Q, WHEN> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        match self.0.ask(cpu) == WHEN {
            true => Part::<C>::run(&self.1, cpu),
            false => Continue(()),
        }
    }
}

/// A whole loop in one instruction, which pays for no dispatch between its passes.
#[derive(Clone, Copy)]
pub(crate) struct Repeat<P, Q> {
    pub(crate) body: P,
    pub(crate) until: Q,
}

impl<C: Cells, P: Part<C>, Q: Question<C>> Part<C> for Repeat<P, Q> {
    const OVERDRAWS: bool = P::OVERDRAWS;

    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        loop {
            self.body.run(cpu)?;
            if self.until.ask(cpu) {
                return Continue(());
            }
            cpu.hot.fuel -= 1;
            if cpu.hot.fuel < 0 {
                cold_path();
                return Break(Leave::For(Exit::Pause));
            }
        }
    }
}

/// A call, and the work before it, which is not begun until the call is sure to have room.
#[derive(Clone, Copy)]
pub(crate) struct Call<P> {
    pub(crate) before: P,
    pub(crate) jump: CallJump,
}

#[derive(Clone, Copy)]
pub(crate) struct CallJump {
    pub(crate) link: Link,
    /// In words from here.
    pub(crate) callee: isize,
    /// The callee's registers, and a few more.
    pub(crate) cleared_words: usize,
}

impl<C: Cells, P: Part<C>> Part<C> for Call<P> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let CallJump { link, callee, cleared_words } = self.jump;
        let room = (cpu.machine.stack_end.addr() - cpu.hot.frame.addr()) / size_of::<u64>();
        if room < link.frame_words() + cleared_words {
            return Break(Leave::For(Exit::StackFull));
        }
        self.before.run(cpu)?;
        // SAFETY: the stack was just seen to have room for the link and the callee's registers.
        unsafe {
            cpu.hot.frame = cpu.hot.frame.add(link.frame_words());
            cpu.hot.frame.sub(1).write(link.to_bits());
            let mut left = cleared_words;
            loop {
                left -= CLEARED_TOGETHER;
                // Volatile, or this would become a call of memset, and every call pay to spill.
                (left..left + CLEARED_TOGETHER)
                    .for_each(|word| cpu.hot.frame.add(word).write_volatile(0));
                if left == 0 {
                    break;
                }
            }
        }
        Break(Leave::Stepping(callee))
    }
}

/// A return, and the work before it.
#[derive(Clone, Copy)]
pub(crate) struct Return<P>(pub(crate) P);

impl<C: Cells, P: Part<C>> Part<C> for Return<P> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        if cpu.machine.returns_left == 0 {
            return Break(Leave::For(Exit::Pause));
        }
        cpu.machine.returns_left -= 1;
        self.0.run(cpu)?;
        pop_frame(cpu);
        Break(Leave::By(0))
    }
}

#[inline(always)]
pub(in crate::interpreter) fn pop_frame(cpu: &mut Cpu<'_>) {
    // SAFETY: a function is only ever entered by a call, which left its link under the frame.
    let link = Link::from_bits(unsafe { cpu.hot.frame.sub(1).read() });
    cpu.hot.frame = cpu.hot.frame.wrapping_sub(link.frame_words());
    cpu.hot.ip = cpu.machine.code.wrapping_add(link.resume_at().index());
}

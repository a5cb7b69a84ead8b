//! How a timer asks a run for a sample, and says where the run was.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize};

use super::Activity;

/// Machine code may run for several ticks before it stops. Later ones overwrite earlier ones.
const MAX_PENDING: usize = 32;

/// The run can only stop for a sample at a jump or a return. To avoid that skid, each tick records
/// what it has interrupted, and the stop supplies only the call stack.
#[derive(Default)]
pub struct Ticks {
    is_due: AtomicBool,
    is_paused: AtomicBool,
    activity: AtomicU8,
    /// The handler for which machine code has last called a helper, or zero in the interpreter.
    helper_site: AtomicU32,
    threaded_code: [AtomicUsize; 2],
    pending: [PendingTick; MAX_PENDING],
    pending_count: AtomicUsize,
}

#[derive(Default)]
struct PendingTick {
    activity: AtomicU8,
    program_counter: AtomicUsize,
    handler: AtomicU32,
    is_in_helper: AtomicBool,
    count: AtomicU32,
}

#[derive(Clone, Copy)]
pub(crate) struct Tick {
    /// Never [`Activity::MachineCode`], which only the JIT can tell from the program counter.
    pub(crate) activity: Activity,
    #[cfg_attr(not(jit), expect(dead_code))]
    pub(crate) program_counter: usize,
    /// The index of a word of threaded code: the interpreter's, or the helper's site.
    pub(crate) handler: Option<u32>,
    pub(crate) is_in_helper: bool,
    /// How many ticks it stands for.
    pub(crate) count: u32,
}

impl Ticks {
    /// `program_counter` is zero if it is unknown. The first of `registers` that points into the
    /// threaded code is taken for the interpreter's instruction pointer. This may be called from a
    /// signal handler.
    pub fn tick(&self, program_counter: usize, registers: impl IntoIterator<Item = usize>) {
        if self.is_paused.load(Relaxed) {
            return;
        }
        let [start, end] = self.threaded_code.each_ref().map(|bound| bound.load(Relaxed));
        let interpreted = registers.into_iter().find(|register| (start..end).contains(register));
        let interpreted = interpreted.map_or(0, |at| ((at - start) / size_of::<u64>()) as u32);
        let helper_site = self.helper_site.load(Relaxed);

        let (activity, pending_count) =
            (self.activity.load(Relaxed), self.pending_count.load(Relaxed));
        let latest = pending_count.checked_sub(1).map(|index| &self.pending[index % MAX_PENDING]);
        // One long calculation or collection must not push the earlier ticks out.
        let is_continued = |latest: &&PendingTick| {
            let site =
                if latest.is_in_helper.load(Relaxed) { latest.handler.load(Relaxed) } else { 0 };
            activity != Activity::Interpreter as u8
                && (latest.activity.load(Relaxed), site) == (activity, helper_site)
        };
        if let Some(latest) = latest.filter(is_continued) {
            latest.count.fetch_add(1, Relaxed);
        } else {
            let slot = &self.pending[self.pending_count.fetch_add(1, Relaxed) % MAX_PENDING];
            slot.activity.store(activity, Relaxed);
            slot.program_counter.store(program_counter, Relaxed);
            slot.handler.store(if helper_site == 0 { interpreted } else { helper_site }, Relaxed);
            slot.is_in_helper.store(helper_site != 0, Relaxed);
            slot.count.store(1, Relaxed);
        }
        self.is_due.store(true, Relaxed);
    }

    /// Ticks are dropped while the host waits, because that time is no part of the work.
    pub fn set_paused(&self, is_paused: bool) {
        self.is_paused.store(is_paused, Relaxed);
    }

    pub(crate) fn watch(&self, threaded_code: Range<usize>) {
        self.threaded_code[0].store(threaded_code.start, Relaxed);
        self.threaded_code[1].store(threaded_code.end, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.is_due.load(Relaxed)
    }

    /// It lasts until [`Self::end_activity`]. Activities do not nest.
    #[inline(always)]
    pub(crate) fn begin_activity(&self, activity: Activity) {
        self.activity.store(activity as u8, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn end_activity(&self) {
        self.begin_activity(Activity::Interpreter);
    }

    pub(crate) fn take(&self) -> Vec<Tick> {
        self.is_due.store(false, Relaxed);
        let read = |slot: &PendingTick| Tick {
            activity: Activity::ALL[usize::from(slot.activity.load(Relaxed))],
            program_counter: slot.program_counter.load(Relaxed),
            handler: Some(slot.handler.load(Relaxed)).filter(|&word| word != 0),
            is_in_helper: slot.is_in_helper.load(Relaxed),
            count: slot.count.load(Relaxed),
        };
        self.pending.iter().take(self.pending_count.swap(0, Relaxed)).map(read).collect()
    }
}

/// Machine code reads and writes these two directly.
#[cfg(jit)]
impl Ticks {
    pub(crate) fn due_flag(&self) -> &AtomicBool {
        &self.is_due
    }

    #[inline(always)]
    pub(crate) fn helper_site(&self) -> &AtomicU32 {
        &self.helper_site
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_activity_is_one_entry_and_a_wait_is_none() {
        let ticks = Ticks::default();
        ticks.watch(800..1600);
        ticks.tick(0, [7, 824]);
        ticks.begin_activity(Activity::Collector);
        (0..100).for_each(|_| ticks.tick(0, []));
        ticks.set_paused(true);
        ticks.tick(0, []);
        let taken: Vec<_> =
            ticks.take().iter().map(|it| (it.activity, it.handler, it.count)).collect();
        assert_eq!(taken, [(Activity::Interpreter, Some(3), 1), (Activity::Collector, None, 100)]);
        assert!(!ticks.is_due() && ticks.take().is_empty());
    }
}

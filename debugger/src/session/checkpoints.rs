//! The saved states that going back starts from: when to take one, and which to keep.
//!
//! They are dense near the present and sparse far from it. So a short way back is quick, and the
//! long replay to a distant time leaves new ones near that.

use std::time::{Duration, Instant};

use auph_vm::debuggee::{Debuggee, Snapshot};
use auph_vm::host::Halt;

use super::journal::{Cursor, Journal};

#[derive(Clone, Copy)]
pub struct CheckpointPolicy {
    /// The running time between two checkpoints,
    pub interval: Duration,
    /// or so many times as long as the last took to make, if that is more.
    pub cost_factor: u32,
    pub max_count: usize,
    /// For all together. The first and the latest are kept even if they are larger.
    pub max_bytes: usize,
    /// None is taken while the program has more data than this.
    pub max_data_bytes: u64,
}

impl Default for CheckpointPolicy {
    fn default() -> Self {
        Self {
            interval: Duration::from_millis(20),
            cost_factor: 4,
            max_count: 200,
            max_bytes: 64 << 20,
            max_data_bytes: 256 << 20,
        }
    }
}

/// The state at a site, or at the end.
pub(super) struct Checkpoint {
    pub(super) snapshot: Snapshot,
    cursor: Cursor,
}

pub(super) struct Checkpoints {
    policy: CheckpointPolicy,
    /// In order of time. The first is at the start of the run.
    saved: Vec<Checkpoint>,
    /// The time of the last one that was taken, restored or passed.
    mark: Option<u64>,
    /// The running time since then, apart from that since `resumed`.
    work: Duration,
    resumed: Instant,
    cost: Duration,
}

impl Checkpoint {
    pub(super) fn time(&self) -> u64 {
        self.snapshot.time()
    }
}

impl Checkpoints {
    pub(super) fn new(policy: CheckpointPolicy) -> Self {
        let (work, cost) = Default::default();
        Self { policy, saved: Vec::new(), mark: None, work, resumed: Instant::now(), cost }
    }

    pub(super) fn start_clock(&mut self) {
        self.resumed = Instant::now();
    }

    pub(super) fn stop_clock(&mut self) {
        self.work += self.resumed.elapsed();
    }

    pub(super) fn is_due(&self, debuggee: &Debuggee<'_>) -> bool {
        let interval = self.policy.interval.max(self.cost * self.policy.cost_factor);
        self.work + self.resumed.elapsed() >= interval
            && debuggee.data_bytes() <= self.policy.max_data_bytes
    }

    /// Saves the state, unless the run has passed an older checkpoint since the last.
    pub(super) fn take(
        &mut self,
        debuggee: &mut Debuggee<'_>,
        journal: &Journal,
    ) -> Result<(), Halt> {
        let now = debuggee.time();
        let earlier = self.saved.last().map(|_| self.at_or_before(now).time());
        if earlier <= self.mark && earlier != Some(now) {
            let started = Instant::now();
            let snapshot = debuggee.snapshot()?;
            let position = self.saved.partition_point(|it| it.time() < now);
            self.saved.insert(position, Checkpoint { snapshot, cursor: journal.cursor() });
            self.thin(now);
            self.cost = started.elapsed();
        }
        self.set_mark(now);
        Ok(())
    }

    fn set_mark(&mut self, time: u64) {
        (self.mark, self.work, self.resumed) = (Some(time), Duration::ZERO, Instant::now());
    }

    pub(super) fn at_or_before(&self, time: u64) -> &Checkpoint {
        &self.saved[self.saved.partition_point(|it| it.time() <= time) - 1]
    }

    /// Goes to the latest one that is not after `time`.
    pub(super) fn restore(
        &mut self,
        time: u64,
        debuggee: &mut Debuggee<'_>,
        journal: &Journal,
    ) -> Result<(), Halt> {
        debuggee.flush()?;
        let checkpoint = self.at_or_before(time);
        debuggee.restore(&checkpoint.snapshot)?;
        journal.rewind(checkpoint.cursor);
        self.set_mark(checkpoint.time());
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.saved.iter().map(|it| it.snapshot.bytes()).sum()
    }

    /// Drops those that leave the smallest gaps, for their distance from `now`.
    fn thin(&mut self, now: u64) {
        while self.saved.len() > self.policy.max_count || self.bytes() > self.policy.max_bytes {
            let relative_gap = |&index: &usize| {
                let after = self.saved.get(index + 1).unwrap_or(&self.saved[index]);
                let gap = after.time() - self.saved[index - 1].time();
                (u128::from(gap) << 64) / u128::from(self.saved[index].time().abs_diff(now))
            };
            let candidates = (1..self.saved.len()).filter(|&it| self.saved[it].time() != now);
            let Some(index) = candidates.min_by_key(relative_gap) else { return };
            self.saved.remove(index);
        }
    }
}

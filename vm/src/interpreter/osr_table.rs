//! The handlers that OSR entries have replaced, the machine code for each, and counts of its exits.

use std::mem;

use crate::arrows::TapeShape;
use crate::machine::CodeOffset;
use crate::machine::osr::{ExitReason, ExitSite, OsrEntry};

/// One exit in so many is sampled. It is a prime, so that all the exits of a loop take turns.
const EXITS_PER_SAMPLE: u32 = 13;

/// An instruction whose handler `H` has been replaced.
struct PatchPoint<H> {
    original: H,
    /// At most one for each shape of tape.
    entries: Vec<OsrEntry>,
    /// The shape for which it last asked for machine code.
    requested: Option<TapeShape>,
}

/// What the handler at a patch point is to do.
pub(super) enum Action<H> {
    Enter(OsrEntry),
    RequestCode,
    Interpret(H),
}

/// What machine code has done since the driver last asked.
#[derive(Clone, Copy, Default)]
pub(crate) struct OsrActivity {
    pub(crate) entries: u32,
    /// Returns to the interpreter and side exits, but for those that ran out of fuel.
    pub(crate) exits: u32,
    /// Those of them that were for a slow path or a guard failure.
    pub(crate) slow_exits: u32,
    pub(crate) sampled_exit: Option<ExitSite>,
}

pub(super) struct OsrTable<H> {
    shape: Option<TapeShape>,
    /// Whether a patch point without code asks the driver for some.
    pub(super) is_eager: bool,
    pub(super) activity: OsrActivity,
    /// For each word of the threaded code, one more than the index of its patch point, or zero.
    slots: Vec<u32>,
    points: Vec<PatchPoint<H>>,
}

impl<H> Default for OsrTable<H> {
    fn default() -> Self {
        let (activity, slots, points) = Default::default();
        Self { shape: None, is_eager: false, activity, slots, points }
    }
}

impl<H: Copy> OsrTable<H> {
    pub(super) fn set_shape(&mut self, shape: TapeShape) {
        self.shape = Some(shape);
    }

    #[inline(always)]
    fn index_of(&self, at: CodeOffset) -> Option<usize> {
        (*self.slots.get(at.index())? as usize).checked_sub(1)
    }

    /// The handler that has been replaced at `at`, if one has.
    #[inline(always)]
    pub(super) fn original(&self, at: CodeOffset) -> Option<H> {
        self.index_of(at).map(|index| self.points[index].original)
    }

    pub(super) fn add_point(&mut self, at: CodeOffset, original: H, code_words: usize) {
        if self.slots.is_empty() {
            self.slots = vec![0; code_words];
        }
        self.points.push(PatchPoint { original, entries: Vec::new(), requested: None });
        self.slots[at.index()] = self.points.len() as u32;
    }

    pub(super) fn add_entry(&mut self, entry: OsrEntry) {
        let index = self.index_of(entry.at).expect("the handler has been replaced");
        let entries = &mut self.points[index].entries;
        entries.retain(|old| old.shape != entry.shape);
        entries.push(entry);
    }

    /// If that was the last entry there, drops the patch point and returns the handler to restore.
    pub(super) fn remove_entry(&mut self, at: CodeOffset, shape: TapeShape) -> Option<H> {
        let index = self.index_of(at)?;
        let point = &mut self.points[index];
        point.entries.retain(|entry| entry.shape != shape);
        point.entries.is_empty().then(|| {
            self.slots[at.index()] = 0;
            point.original
        })
    }

    #[inline(always)]
    pub(super) fn action(&mut self, at: CodeOffset) -> Action<H> {
        let index = self.index_of(at).expect("only patch points have the OSR handler");
        let (point, shape) = (&mut self.points[index], self.shape);
        if let Some(&entry) = point.entries.iter().find(|entry| Some(entry.shape) == shape) {
            self.activity.entries = self.activity.entries.saturating_add(1);
            return Action::Enter(entry);
        }
        match self.is_eager && mem::replace(&mut point.requested, shape) != shape {
            true => Action::RequestCode,
            false => Action::Interpret(point.original),
        }
    }

    #[inline(always)]
    pub(super) fn note_exit(&mut self, site: ExitSite) {
        self.activity.exits += 1;
        self.activity.slow_exits += u32::from(site.reason != ExitReason::LeftRegion);
        if self.activity.exits.is_multiple_of(EXITS_PER_SAMPLE) {
            self.activity.sampled_exit = Some(site);
        }
    }
}

//! Instrumentation for profiling: allocates `tally` instructions during lowering, and records which
//! source event each one counts.

use auph_vm::bytecode::{Op, TallyId};
use auph_vm::profile::{Counter, Event, SiteTable};
use auph_vm::source::Span;

/// When disabled, as for an ordinary run, it produces no instructions.
pub(crate) struct Instrumenter<'a>(Option<&'a mut SiteTable>);

impl<'a> Instrumenter<'a> {
    pub(crate) fn new(sites: &'a mut SiteTable) -> Self {
        Self(Some(sites))
    }

    pub(crate) fn disabled() -> Self {
        Self(None)
    }

    pub(crate) fn is_enabled(&self) -> bool {
        self.0.is_some()
    }

    /// Allocates a tally for `event`, and returns the instruction that increments it.
    pub(crate) fn tally(&mut self, span: Span, event: impl FnOnce() -> Event) -> Option<Op> {
        let counters = &mut self.0.as_mut()?.counters;
        let tally = TallyId(counters.last().map_or(0, |last| last.tally.0 + 1));
        counters.push(Counter { tally, span, event: event() });
        Some(Op::Tally { tally })
    }

    /// Counts `event` with the last tally allocated. The two must always occur together.
    pub(crate) fn share_last_tally(&mut self, span: Span, event: impl FnOnce() -> Event) {
        if let Some(SiteTable { counters, .. }) = &mut self.0 {
            let tally = counters.last().expect("there has been a tally").tally;
            counters.push(Counter { tally, span, event: event() });
        }
    }
}

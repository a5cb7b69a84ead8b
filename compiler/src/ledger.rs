//! Hands out the tallies of a profile, and notes what each stands for.

use auph_vm::bytecode::{Op, TallyId};
use auph_vm::profile::{Counter, Event, SiteTable};
use auph_vm::source::Span;

/// Without a legend it gives no tallies, which is how code is lowered for a plain run.
#[derive(Default)]
pub(crate) struct Ledger<'a>(Option<&'a mut SiteTable>);

impl<'a> Ledger<'a> {
    pub(crate) fn new(legend: Option<&'a mut SiteTable>) -> Self {
        Self(legend)
    }

    pub(crate) fn is_kept(&self) -> bool {
        self.0.is_some()
    }

    /// The operation that counts an event.
    pub(crate) fn tally(&mut self, span: Span, event: impl FnOnce() -> Event) -> Option<Op> {
        let counters = &mut self.0.as_mut()?.counters;
        let tally = TallyId(counters.last().map_or(0, |last| last.tally.0 + 1));
        counters.push(Counter { tally, span, event: event() });
        Some(Op::Tally { tally })
    }

    /// For an event that always comes with that of the latest tally.
    pub(crate) fn share_latest(&mut self, span: Span, event: impl FnOnce() -> Event) {
        if let Some(SiteTable { counters, .. }) = &mut self.0 {
            let tally = counters.last().expect("there has been a tally").tally;
            counters.push(Counter { tally, span, event: event() });
        }
    }
}

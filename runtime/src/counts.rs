//! How often each part of the source has run, from a profiled run's tallies.

use std::borrow::Borrow;
use std::collections::BTreeMap;

use auph_vm::profile::{Event, Measurements, Site, SiteTable};
use auph_vm::source::{FileId, SourceFile, Span};

/// For each file and line that has sites, the highest count among them.
pub fn by_line(
    SiteTable { sites, counters, .. }: &SiteTable,
    measurements: &Measurements,
    files: &[SourceFile],
) -> BTreeMap<(FileId, usize), u128> {
    let mut sites: Vec<_> = sites.iter().collect();
    sites.sort_by_key(|site| site.span);
    let mut counts = vec![0_u128; sites.len()];
    for counter in counters.iter().filter(|counter| matches!(counter.event, Event::Began)) {
        let count = measurements.tallies.get(&counter.tally);
        if let Some((&count, index)) = count.zip(site_at(&sites, counter.span)) {
            counts[index] = counts[index].saturating_add(count);
        }
    }
    let mut lines = BTreeMap::new();
    for (Site { span, .. }, count) in sites.into_iter().zip(counts) {
        let line = files[span.file.0 as usize].position(span.start).line;
        let highest = lines.entry((span.file, line)).or_default();
        *highest = count.max(*highest);
    }
    lines
}

/// The index of the site that a span lies in. The sites must be in source order.
pub(crate) fn site_at(sites: &[impl Borrow<Site>], span: Span) -> Option<usize> {
    let start = |span: Span| (span.file, span.start);
    let index = sites.partition_point(|site| start(site.borrow().span) <= start(span));
    index.checked_sub(1).filter(|&index| {
        let site = sites[index].borrow().span;
        site.file == span.file && span.start < site.end
    })
}

//! Loop versioning: an innermost loop that uses trees of fixed depth is emitted twice.
//!
//! The fast version runs once all those trees are direct, and owned if it updates them. Nothing in it
//! can change that, so an access there is a bare load or store. The checked version runs until then.

use std::mem;

use super::Translator;
use super::labels::Label;
use super::trees::is_one_page;
use super::views::{View, keeps, views_for};
use crate::bytecode::{Address, Register};

/// In instructions. A longer loop would cost more to compile twice than its checks cost to run.
const MAX_VERSIONED_LENGTH: usize = 64;

impl Translator<'_> {
    /// If a suitable loop starts here, emits its fast version, and starts the checked one.
    pub(super) fn version_loop(&mut self) -> bool {
        let header = self.here;
        let Some(end) = self.labels.get(&header.0).and_then(|label| label.loop_end) else {
            return false;
        };
        let views = self.views_to_assume(header, end);
        if views.is_empty() {
            return false;
        }
        let (checked, facts) = (self.builder.create_block(), self.facts.clone());
        for (tree, view) in views {
            self.fill_view(tree, view, checked);
        }
        self.emit_fast_version(header, end);

        self.builder.seal_block(checked);
        self.enter(checked);
        self.locate(header);
        (self.here, self.facts) = (header, facts);
        true
    }

    /// None if the loop is not to be versioned.
    fn views_to_assume(&self, header: Address, end: usize) -> Vec<(Register, View)> {
        let body = &self.plan.instructions[header.index()..end];
        let has_inner_entry =
            || (header.0 + 1..end as u32).any(|at| self.plan.is_entry(Address(at)));
        if !self.is_speculative() || body.len() > MAX_VERSIONED_LENGTH || has_inner_entry() {
            return Vec::new();
        }
        let saves_a_check = |&(tree, view): &(Register, View)| {
            let levels = self.plan.levels[tree.index()];
            levels.is_some_and(|levels| view == View::Writable || !is_one_page(levels))
                && self.has_view(tree, view)
                && self.plan.liveness.is_live(tree, header)
                && keeps(body, tree)
        };
        let mut views: Vec<_> =
            body.iter().copied().flat_map(views_for).filter(saves_a_check).collect();
        views.sort_unstable();
        views.dedup();
        views
    }

    /// The loop gets labels of its own while it is emitted, so its jumps stay in this version.
    fn emit_fast_version(&mut self, header: Address, end: usize) {
        let after = Address(end as u32);
        if self.plan.instructions[end - 1].falls_through() && self.contains(after) {
            self.labels.entry(after.0).or_insert_with(|| Label::new(self.builder.create_block()));
        }
        let mut originals = Vec::new();
        for address in header.0..after.0 {
            if let Some(label) = self.labels.get_mut(&address) {
                let fresh = Label::new(self.builder.create_block());
                originals.push((address, mem::replace(label, fresh)));
            }
        }

        let block = self.labels[&header.0].block;
        self.enter_loop(block);
        self.check_fuel(header);
        let label = Label { block, facts: Some(self.facts.clone()), loop_end: Some(end) };
        self.labels.insert(header.0, label);
        self.unroll();
        self.emit_members(header);
        let groups = &self.plan.region(self.job.key.region).groups;
        for &start in groups.iter().filter(|&&start| header < start && start < after) {
            self.group(start);
        }
        self.labels.extend(originals);
    }
}

//! The costs other than time that a profile reports for each language.

use auph_vm::language::DataModel;
use auph_vm::profile::TreeCosts;

use super::Summary;
use super::summary::Row;

pub(super) type OfLine = fn(&Row) -> u128;

/// A total for the whole run, with a figure for each line if there is one.
pub(super) struct Cost {
    /// For the JSON report.
    pub(super) key: &'static str,
    pub(super) label: &'static str,
    pub(super) total: u128,
    pub(super) of_line: Option<OfLine>,
}

impl Summary<'_> {
    fn cost_by_line(&self, key: &'static str, label: &'static str, of_line: OfLine) -> Cost {
        let total = self.lines.values().map(of_line).fold(0, u128::saturating_add);
        Cost { key, label, total, of_line: Some(of_line) }
    }

    /// Those that depend on how the VM ran the program.
    pub(super) fn engine_costs(&self) -> [Cost; 3] {
        [
            self.cost_by_line("bytes_allocated", "bytes allocated", |row| {
                row.costs.allocated_bytes.into()
            }),
            self.cost_by_line("bytes_copied", "bytes copied", |row| row.costs.copied_bytes.into()),
            self.cost_by_line("side_exits", "side exits", |row| row.side_exits.into()),
        ]
    }

    pub(super) fn all_costs(&self) -> Vec<Cost> {
        self.language_costs().into_iter().chain(self.engine_costs()).collect()
    }

    pub(super) fn language_costs(&self) -> Vec<Cost> {
        let whole =
            |key, label, total: u64| Cost { key, label, total: total.into(), of_line: None };
        let by_line = |key, label, of_line| self.cost_by_line(key, label, of_line);
        let TreeCosts { nodes, hits, collections, peak_bytes } = self.run.measurements.tree_costs;
        let cells =
            whole("cells_touched", "cells touched, at least", self.run.measurements.cells as u64);
        let language = self.run.module.language.info();
        match language.data_model {
            DataModel::Trees => vec![
                whole("nodes_made", "tree nodes made", nodes),
                whole("hash_cons_hits", "hash-cons hits", hits),
                whole("collections", "collections", collections),
                whole("peak_heap_bytes", "peak heap, in bytes", peak_bytes),
            ],
            DataModel::Adic => vec![
                by_line("big_number_work", "big-number work", |row| row.costs.work.into()),
                by_line("stream_digits", "stream digits", |row| row.costs.digits.into()),
                by_line("list_forks", "list forks", |row| row.forks),
            ],
            DataModel::Tape if language.has_arrows => vec![
                Cost {
                    of_line: None,
                    ..by_line("arrows_launched", "arrows launched", |row| {
                        row.count.saturating_add(row.destroyed)
                    })
                },
                by_line("arrows_destroyed", "arrows destroyed", |row| row.destroyed),
                cells,
            ],
            DataModel::Tape => vec![cells],
        }
    }
}

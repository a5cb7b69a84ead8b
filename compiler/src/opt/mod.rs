//! The optimiser. Each pass is a file, with its tests.
//!
//! There are two pipelines: [`tape`] for code that works on cells, and [`values`] for code that
//! works on registers and globals. The passes in this folder serve both.

pub(crate) mod tape;
pub(crate) mod values;

mod cfg_simplification;
mod entry_policy;
mod inlining;
mod loop_rotation;
mod pass;
mod pass_manager;
#[cfg(test)]
pub(crate) mod testing;

pub use pass::Pass;
pub(crate) use pass_manager::PassManager;
pub use pass_manager::Snapshot;

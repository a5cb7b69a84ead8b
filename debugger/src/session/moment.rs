//! A position in a run, which a replay can find again.

use auph_vm::bytecode::TallyId;
use auph_vm::debug::PointKind;
use auph_vm::debuggee::{Debuggee, FrameId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Moment {
    /// How many sites have begun.
    pub(super) time: u64,
    /// `None` just before the next site. A write comes before that.
    pub(super) write: Option<Write>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Write {
    pub(super) point: TallyId,
    /// How often the run had gone past the point.
    pub(super) passes: u64,
    pub(super) frame: FrameId,
}

impl Moment {
    pub(super) fn site(time: u64) -> Self {
        Self { time, write: None }
    }

    pub(super) fn of(debuggee: &Debuggee<'_>) -> Self {
        let info = debuggee.program().info();
        let point =
            debuggee.point().filter(|&it| matches!(info.point(it).kind, PointKind::Write(_)));
        let write = point.map(|point| Write {
            point,
            passes: debuggee.passes(point),
            frame: debuggee.running_frame(),
        });
        Self { time: debuggee.time(), write }
    }
}

//! Where a motion ends, if nothing stops it first.

use auph_vm::debug::{PointKind, StopPoint};
use auph_vm::debuggee::{Debuggee, FrameId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// So many sites, into calls too.
    Step(u64),
    /// One site, but over calls and Brainfuck's loops.
    Over,
    /// Out of the innermost Brainfuck loop, or out of the call that is so many frames up.
    Out(usize),
    Continue,
}

/// A motion, in terms that do not depend on where the run is.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// The site of this time.
    Time(u64),
    /// A site that is no deeper than this, in calls and in loops.
    Depth { frame: FrameId, loops: u32 },
    /// The end, or the start.
    Limit,
}

/// How many Brainfuck loops the run is in. Between stop points, that of the last site before it.
pub(super) fn loop_depth(debuggee: &Debuggee<'_>) -> u32 {
    let info = debuggee.program().info();
    let last_before = || {
        let here = debuggee.frames().next()?.span;
        info.points.iter().rfind(|point| point.span.start <= here.start)
    };
    let point = debuggee.point().map(|point| info.point(point)).or_else(last_before);
    point.map_or(0, |point| point.loop_depth)
}

impl Goal {
    /// `now` is how many sites have begun.
    pub(super) fn of(
        motion: Motion,
        direction: Direction,
        now: u64,
        debuggee: &Debuggee<'_>,
    ) -> Self {
        let point = debuggee.point().map(|point| debuggee.program().info().point(point));
        let loops = loop_depth(debuggee);
        let running = debuggee.running_frame();
        match motion {
            Motion::Step(count) if direction == Direction::Backward => {
                now.checked_sub(count).map_or(Self::Limit, Self::Time)
            }
            Motion::Step(count) => {
                let is_at_site = point.is_some_and(|point| point.kind == PointKind::Site);
                Self::Time(now.saturating_add(count).saturating_sub((!is_at_site).into()))
            }
            Motion::Over => Self::Depth { frame: running, loops },
            Motion::Out(_) if loops > 0 => Self::Depth { frame: running, loops: loops - 1 },
            Motion::Out(level) => match debuggee.frames().nth(level + 1) {
                Some(caller) => Self::Depth { frame: caller.id, loops: u32::MAX },
                None => Self::Limit,
            },
            Motion::Continue => Self::Limit,
        }
    }

    /// `site` is the one that the run is at.
    pub(super) fn is_reached(self, site: &StopPoint, debuggee: &Debuggee<'_>) -> bool {
        match self {
            Self::Time(time) => debuggee.time() == time,
            Self::Depth { frame, loops } => {
                debuggee.running_frame() <= frame && site.loop_depth <= loops
            }
            Self::Limit => false,
        }
    }

    /// Makes the run report the sites at that depth. Returns the frame that must be of interest.
    pub(super) fn arm(self, debuggee: &mut Debuggee<'_>) -> Option<FrameId> {
        let Self::Depth { frame, loops } = self else { return None };
        let points = || debuggee.program().info().points();
        if points().all(|(_, point)| point.loop_depth <= loops) {
            return Some(frame);
        }
        // A language with such loops has no calls.
        let shallow = points().filter(|(_, point)| point.loop_depth <= loops);
        shallow.for_each(|(id, _)| debuggee.arm(id, 1));
        None
    }
}

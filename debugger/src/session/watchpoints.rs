//! Watchpoints. One on a variable stops for every write, because comparing trees or lists could
//! take far longer than the run. One on a cell or a node stops when its value changes.

use auph_vm::bytecode::{FunctionId, TallyId};
use auph_vm::debug::PointKind;
use auph_vm::debuggee::{Debuggee, FrameId, FrameView};

use super::breakpoints::BreakpointId;
use super::moment::Moment;
use crate::places::{Place, Root, Unwatchable};
use crate::values::{self, Style};

pub struct Watchpoint {
    pub id: BreakpointId,
    pub place: Place,
    /// For a local variable: the calls of that function at that place on the stack.
    scope: Option<(FunctionId, FrameId)>,
    /// The value of a cell or a node, when it was last seen.
    seen: Option<i128>,
    /// A write that has begun, and will be complete at the next site.
    pending: Option<Moment>,
}

impl Watchpoint {
    /// The place is as seen from `frame`.
    pub(super) fn new(
        id: BreakpointId,
        place: Place,
        frame: FrameView<'_>,
        debuggee: &Debuggee<'_>,
    ) -> Result<Self, Unwatchable> {
        place.check_watchable()?;
        let function = match place.root {
            Root::Variable(variable) => debuggee.program().info().variable(variable).function,
            _ => None,
        };
        let scope = function.map(|function| (function, frame.id));
        Ok(Self { id, place, scope, seen: None, pending: None })
    }

    pub(super) fn cell(&self) -> Option<i64> {
        if let Root::Cell(cell) = self.place.root { Some(cell) } else { None }
    }

    pub(super) fn is_pending(&self) -> bool {
        self.pending.is_some()
    }

    fn is_on_whole_variable(&self) -> bool {
        self.cell().is_none() && self.place.selectors.is_empty()
    }

    /// The stop points before the writes of its variable.
    pub(super) fn writes<'a>(
        &self,
        debuggee: &Debuggee<'a>,
    ) -> impl Iterator<Item = TallyId> + use<'a> {
        let root = self.place.root;
        let points = debuggee.program().info().points();
        points.filter_map(move |(id, point)| match point.kind {
            PointKind::Write(variable) if root == Root::Variable(variable) => Some(id),
            _ => None,
        })
    }

    fn frame<'a>(&self, debuggee: &'a Debuggee<'_>) -> Option<FrameView<'a>> {
        let Some((function, id)) = self.scope else { return debuggee.frames().next() };
        let frame = debuggee.frames().find(|frame| frame.id <= id);
        frame.filter(|frame| frame.id == id && frame.function == function)
    }

    /// The value in words.
    pub(super) fn describe(&self, debuggee: &Debuggee<'_>, style: Style) -> String {
        let Some(frame) = self.frame(debuggee) else { return "out of scope".to_owned() };
        values::read(&self.place, frame, debuggee.tape())
            .map_or_else(|error| error.to_string(), |value| value.summary(style))
    }

    fn integer(&self, debuggee: &Debuggee<'_>) -> Option<i128> {
        match self.cell() {
            Some(cell) => debuggee.tape().get(cell),
            None => {
                values::read(&self.place, self.frame(debuggee)?, debuggee.tape()).ok()?.integer()
            }
        }
    }

    /// Starts watching from where the run is now.
    pub(super) fn reset(&mut self, debuggee: &Debuggee<'_>) {
        (self.seen, self.pending) = (self.integer(debuggee), None);
    }

    /// Looks at the stop point that the run is at. Returns the moment of a write that has just been
    /// completed.
    pub(super) fn observe(&mut self, kind: PointKind, debuggee: &Debuggee<'_>) -> Option<Moment> {
        if let PointKind::Write(variable) = kind {
            let is_in_scope = self.scope.is_none_or(|(_, id)| id == debuggee.running_frame());
            if self.place.root == Root::Variable(variable) && is_in_scope {
                self.pending = Some(Moment::of(debuggee));
            }
            return None;
        }
        let written = match self.cell() {
            Some(_) => Moment::site(debuggee.time().checked_sub(1)?),
            None => self.pending.take()?,
        };
        if self.is_on_whole_variable() {
            return Some(written);
        }
        let value = self.integer(debuggee);
        (std::mem::replace(&mut self.seen, value) != value).then_some(written)
    }

    /// A write that counts although the run has stopped before the next site.
    pub(super) fn unfinished_write(&self) -> Option<Moment> {
        self.pending.filter(|_| self.is_on_whole_variable())
    }
}

//! Instrumentation for a profiler or a debugger: allocates `tally` instructions during lowering,
//! and records what each one stands for.

use auph_vm::bytecode::{FunctionId, Op, TallyId};
use auph_vm::debug::{DebugInfo, PointKind, StopPoint, Storage, Variable, VariableId};
use auph_vm::profile::{Counter, Event, SiteTable};
use auph_vm::source::Span;

pub(crate) struct Instrumenter<'a> {
    target: Target<'a>,
    /// The function that is being lowered.
    function: FunctionId,
}

enum Target<'a> {
    None,
    Profiler(&'a mut SiteTable),
    Debugger(&'a mut DebugInfo),
}

impl<'a> Instrumenter<'a> {
    /// For an ordinary run. It produces no instructions.
    pub(crate) fn disabled() -> Self {
        Self { target: Target::None, function: FunctionId::ENTRY }
    }

    pub(crate) fn for_profiler(sites: &'a mut SiteTable) -> Self {
        Self { target: Target::Profiler(sites), ..Self::disabled() }
    }

    pub(crate) fn for_debugger(info: &'a mut DebugInfo) -> Self {
        Self { target: Target::Debugger(info), ..Self::disabled() }
    }

    pub(crate) fn is_enabled(&self) -> bool {
        !matches!(self.target, Target::None)
    }

    pub(crate) fn is_for_profiler(&self) -> bool {
        matches!(self.target, Target::Profiler(_))
    }

    pub(crate) fn is_for_debugger(&self) -> bool {
        matches!(self.target, Target::Debugger(_))
    }

    pub(crate) fn begin_function(&mut self, index: usize) {
        self.function = FunctionId(index as u32);
    }

    /// Allocates a tally for `event`, and returns its instruction. A debugger has one only for the
    /// start of a site.
    pub(crate) fn tally(&mut self, span: Span, event: impl FnOnce() -> Event) -> Option<Op> {
        match &mut self.target {
            Target::None => None,
            Target::Profiler(SiteTable { counters, .. }) => {
                let tally = TallyId(counters.last().map_or(0, |last| last.tally.0 + 1));
                counters.push(Counter { tally, span, event: event() });
                Some(Op::Tally { tally })
            }
            Target::Debugger(_) => match event() {
                Event::Began => self.stop_point(span, PointKind::Site),
                _ => None,
            },
        }
    }

    /// Like [`Self::tally`], for an event that always occurs with the last one. A profiler counts
    /// the two with one instruction.
    #[must_use]
    pub(crate) fn tally_with_last(
        &mut self,
        span: Span,
        event: impl FnOnce() -> Event,
    ) -> Option<Op> {
        let Target::Profiler(SiteTable { counters, .. }) = &mut self.target else {
            return self.tally(span, event);
        };
        let tally = counters.last().expect("there has been a tally").tally;
        counters.push(Counter { tally, span, event: event() });
        None
    }

    /// `None` unless it is for a debugger, as with the methods below.
    pub(crate) fn debug_info(&mut self) -> Option<&mut DebugInfo> {
        if let Target::Debugger(info) = &mut self.target { Some(info) } else { None }
    }

    pub(crate) fn stop_point(&mut self, span: Span, kind: PointKind) -> Option<Op> {
        let function = self.function;
        let points = &mut self.debug_info()?.points;
        points.push(StopPoint {
            kind,
            function,
            span,
            pending_move: 0,
            loop_depth: 0,
            arrow: None,
        });
        Some(Op::Tally { tally: TallyId(points.len() as u32 - 1) })
    }

    /// For a front end to add what only its language has.
    pub(crate) fn last_stop_point(&mut self) -> Option<&mut StopPoint> {
        self.debug_info()?.points.last_mut()
    }

    /// The stop point of the program's end, if the entry function is being lowered.
    pub(crate) fn end_of_function(&mut self, span: Span) -> Option<Op> {
        (self.function == FunctionId::ENTRY).then(|| self.stop_point(span, PointKind::End))?
    }

    pub(crate) fn declare_global(&mut self, name: &str, storage: Storage) -> Option<VariableId> {
        self.declare(name, None, storage)
    }

    pub(crate) fn declare_local(&mut self, name: &str, storage: Storage) -> Option<VariableId> {
        self.declare(name, Some(self.function), storage)
    }

    fn declare(
        &mut self,
        name: &str,
        function: Option<FunctionId>,
        storage: Storage,
    ) -> Option<VariableId> {
        let variables = &mut self.debug_info()?.variables;
        variables.push(Variable { name: name.to_owned(), function, storage });
        Some(VariableId(variables.len() - 1))
    }
}

//! The state of a run before each of its steps.

use auph_debugger::session::{Direction, Motion, Stop};
use auph_debugger::values::{self, Value};
use auph_debugger::{Place, Session};
use auph_vm::bytecode::TallyId;
use auph_vm::debuggee::{Debuggable, FrameId, FrameView};
use auph_vm::host::Halt;
use auph_vm::source::Span;
use auph_vm::tree::{Node, TreeView};

/// The cells from this many before 0 to as many after it are recorded.
pub(super) const CELLS: i64 = 3;
/// So many of the innermost frames are.
const FRAMES: usize = 3;
/// Reading all of a deeper tree at every step would take too long.
const MAX_LEVELS: u8 = 6;

#[derive(Debug, PartialEq)]
pub(super) struct State {
    pub(super) point: TallyId,
    /// Innermost first.
    pub(super) frames: Vec<(FrameId, Span)>,
    values: Vec<Vec<String>>,
    /// Those that the outermost frame sees.
    pub(super) outermost: Vec<Vec<String>>,
    pub(super) cells: Vec<Option<i128>>,
}

pub(super) struct Trace {
    /// For each site, and then for the end unless the run fails.
    pub(super) states: Vec<State>,
    pub(super) halt: Option<Halt>,
}

/// The first two nodes and the last of each level.
fn edges(tree: TreeView<'_>) -> Vec<String> {
    let ends = |level: u8| -> [u32; 3] { [1 << level, (1 << level) + 1, (2 << level) - 1] };
    let nodes = (0..=tree.levels().count()).flat_map(ends).filter_map(Node::new);
    vec![format!("{:?}", nodes.map(|node| tree.get(node)).collect::<Vec<_>>())]
}

impl State {
    pub(super) fn of(session: &Session<'_>) -> Self {
        let debuggee = session.debuggee();
        let values = |frame: FrameView<'_>| {
            let places = Place::all(session.program(), frame.function).concat();
            let describe = |place| match values::read(place, frame, debuggee.tape()) {
                Ok(Value::Tree(tree)) if tree.levels().count() > MAX_LEVELS => edges(tree),
                Ok(value) => value.details(session.style()),
                Err(error) => vec![error.to_string()],
            };
            places.iter().map(describe).collect::<Vec<_>>()
        };
        Self {
            point: debuggee.point().expect("the run is at a stop point"),
            frames: debuggee.frames().take(FRAMES).map(|frame| (frame.id, frame.span)).collect(),
            values: debuggee.frames().take(FRAMES).flat_map(values).collect(),
            outermost: values(debuggee.frames().last().unwrap()),
            cells: (-CELLS..=CELLS).map(|cell| debuggee.tape().get(cell)).collect(),
        }
    }
}

impl Trace {
    pub(super) fn by_stepping(session: &mut Session<'_>) -> Self {
        let mut states = vec![State::of(session)];
        while !session.has_ended() {
            match session.go(Motion::Step(1), Direction::Forward) {
                Stop::Arrived | Stop::End => states.push(State::of(session)),
                Stop::Failed(error) => return Self { states, halt: Some(error.halt) },
                other => panic!("a step has ended with {other:?}"),
            }
        }
        Self { states, halt: None }
    }

    /// The states before the sites.
    pub(super) fn sites(&self) -> &[State] {
        &self.states[..self.states.len() - usize::from(self.halt.is_none())]
    }

    pub(super) fn stops_at(&self, site: Span, program: &Debuggable) -> u128 {
        self.sites().iter().filter(|it| program.info().point(it.point).span == site).count() as u128
    }
}

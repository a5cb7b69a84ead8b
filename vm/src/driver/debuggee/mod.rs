//! A run under a debugger: it stops where it is asked to, can be looked at, and can be put back to
//! an earlier state. Which stops matter, and when to save a state, is the debugger's business.

mod debuggable;
mod inspection;
mod snapshot;

use std::cell::OnceCell;
use std::mem;
use std::ops::RangeInclusive;

pub use self::debuggable::Debuggable;
pub use self::inspection::{FrameId, FrameView, TapeView, ValueView};
pub use self::snapshot::Snapshot;
use super::store::Store;
use super::{Driver, SLOW_PATHS_PER_POLL};
use crate::adic::Inspector;
use crate::bytecode::{Instruction, Op, TallyId, Type};
use crate::debug::PointKind;
use crate::host::{Engine, Halt, Host, RunError, Settings};
use crate::interpreter::Mode;
use crate::machine::{BlockCounter, Exit, Liveness, Location, Zone};

/// [`Debuggee::advance`] returns after this much big-number work, which takes a few milliseconds.
const WORK_PER_ADVANCE: u64 = 1 << 22;

/// The stop points that [`Debuggee::advance`] must report, besides those that are armed. It reports
/// some others too.
#[derive(Clone, Default)]
pub struct Interest {
    /// Each site from this time on.
    pub time: Option<u64>,
    /// Those in this frame, or in any that is no deeper.
    pub frame: Option<FrameId>,
    /// Those of a site that may change one of these cells, and that of the site after it.
    pub cells: Option<RangeInclusive<i64>>,
}

/// A stopped run. It is at a stop point, in the middle of a site, or at its very start.
pub struct Debuggee<'a> {
    program: &'a Debuggable,
    driver: Driver<'a>,
    /// The stop point that the run has come to, and not yet passed.
    point: Option<TallyId>,
    /// Whether the block in progress may change a cell of interest.
    is_near_cells: bool,
    /// A collection or a restore that has failed leaves the references to trees dangling.
    are_trees_lost: bool,
    inspector: Inspector,
}

impl<'a> Debuggee<'a> {
    pub fn new(
        program: &'a Debuggable,
        settings: Settings,
        host: &'a mut dyn Host,
    ) -> Result<Self, Halt> {
        let settings = Settings { engine: Engine::Interpreter, ..settings };
        let mut driver = Driver::new(&program.module, settings, host, Mode::Debug)?;
        driver.start(&mut Store::default())?;
        let counters = program.layout.blocks.iter().map(|block| BlockCounter {
            visits: 0,
            step_from: u64::MAX,
            sites: block.sites,
            reach: block.reach,
        });
        driver.machine_mut().stops.blocks = counters.collect();
        // A variable must keep its value, even if the program will never read it again.
        let functions = program.module.code.functions.iter().zip(&program.variable_registers);
        let liveness = functions.map(|(function, variables)| {
            OnceCell::from(Liveness::of(function, Type::is_on_heap).keeping(variables))
        });
        driver.liveness = liveness.collect();
        let inspector = Inspector::new(settings.digits.get());
        let mut debuggee = Self {
            program,
            driver,
            point: None,
            is_near_cells: true,
            are_trees_lost: false,
            inspector,
        };
        debuggee.disarm_all();
        Ok(debuggee)
    }

    pub fn program(&self) -> &'a Debuggable {
        self.program
    }

    /// How many sites have begun. One that the run is stopped at has not.
    pub fn time(&self) -> u64 {
        self.driver.machine().stops.time
    }

    pub fn point(&self) -> Option<TallyId> {
        self.point
    }

    /// How often the run has gone past a stop point.
    pub fn passes(&self, point: TallyId) -> u64 {
        let entries =
            self.driver.machine().stops.blocks[self.program.placement(point).block].visits;
        entries - u64::from(self.program.is_ahead(point, self.progress()))
    }

    /// The next instruction, if its block has been counted.
    fn progress(&self) -> Option<Location> {
        let machine = self.driver.machine();
        let next = machine.code_map.group_start(machine.pc)?;
        let is_at_tally = matches!(
            next.instruction(&self.program.module.code),
            Instruction::Op(Op::Tally { .. })
        );
        // The driver may not have seen this tally yet, and then it has not counted its block.
        (self.point.is_some() || !is_at_tally).then_some(next)
    }

    /// Makes [`Self::advance`] report the point from that visit on, counted from 1.
    pub fn arm(&mut self, point: TallyId, visit: u64) {
        let block =
            &mut self.driver.machine_mut().stops.blocks[self.program.placement(point).block];
        block.step_from = block.step_from.min(visit.saturating_sub(1));
    }

    /// Starts afresh, with another [`Interest`] too. The end of the program is always reported.
    pub fn disarm_all(&mut self) {
        let blocks = &mut self.driver.machine_mut().stops.blocks;
        blocks.iter_mut().for_each(|block| block.step_from = u64::MAX);
        self.arm(self.program.end, 1);
        self.is_near_cells = true;
    }

    pub fn set_max_memory(&mut self, bytes: u64) {
        self.driver.settings.max_memory = bytes;
    }

    /// Gives the host all the output so far.
    pub fn flush(&mut self) -> Result<(), Halt> {
        self.driver.flush()
    }

    /// Runs to a stop point, or for a few milliseconds at most, and returns [`Self::point`]. It
    /// stays at the end of the program. After an error, it tries the same instruction again.
    pub fn advance(&mut self, interest: &Interest) -> Result<Option<TallyId>, RunError> {
        if self.are_trees_lost {
            return Err(Halt::MemoryLimit.into());
        }
        self.inspector.forget();
        if let Some(point) = self.point {
            match self.program.info.point(point).kind {
                PointKind::End => return Ok(self.point),
                PointKind::Site => self.driver.machine_mut().stops.time += 1,
                PointKind::Write(_) => {}
            }
            let Location { function, address } = self.program.location(point);
            self.go_to(Location::new(function, address.index() + 1));
        }
        self.point = None;
        self.run_to_point(interest).map_err(|halt| {
            self.are_trees_lost =
                matches!(halt, Halt::MemoryLimit | Halt::OutOfMemory) && self.program.has_trees();
            let error = self.driver.run_error(halt);
            self.leave_fast_code();
            error
        })?;
        Ok(self.point)
    }

    fn run_to_point(&mut self, interest: &Interest) -> Result<(), Halt> {
        let work_limit = self.driver.machine().numbers.costs().work + WORK_PER_ADVANCE;
        // The site after a change of a cell is of interest too, so its block must not pass.
        let mut must_step = interest.cells.is_some() && self.is_near_cells;
        loop {
            self.set_limits(interest, must_step);
            self.driver.advance()?;
            match self.driver.exit {
                Exit::StopPoint => {
                    self.point = self.arrive(mem::take(&mut must_step));
                    if self.point.is_some() {
                        return Ok(());
                    }
                }
                Exit::SlowPath
                    if self.driver.slow_paths_left < SLOW_PATHS_PER_POLL
                        && self.driver.machine().numbers.costs().work < work_limit => {}
                Exit::Finished => unreachable!("the run stays at the stop point before its end"),
                _ => {
                    self.leave_fast_code();
                    return Ok(());
                }
            }
        }
    }

    fn set_limits(&mut self, interest: &Interest, must_step: bool) {
        let (origin, machine) = (self.program.info.origin, self.driver.machine_mut());
        machine.stops.time_limit = interest.time.unwrap_or(u64::MAX);
        machine.stops.zone = None;
        if interest.frame.is_none() && interest.cells.is_none() {
            return;
        }
        let (_, running) = machine.refresh_pointers();
        let stack = running.addr() - machine.stack.running_frame() * size_of::<u64>();
        let frames_below = match interest.frame {
            _ if must_step => usize::MAX,
            Some(FrameId(frame)) => stack + (frame + 1) * size_of::<u64>(),
            None => 0,
        };
        let address = |cell: &i64| {
            let index = cell.saturating_add(origin as i64).clamp(0, machine.tape.last() as i64);
            machine.first_cell.addr() + index as usize * machine.cell_type.width()
        };
        let cells = interest.cells.as_ref().map(|it| (address(it.start()), address(it.end())));
        machine.stops.zone = Some(Zone { frames_below, cells });
    }

    /// Serves an exit at a tally, and returns its stop point unless the run goes back to fast code.
    fn arrive(&mut self, must_step: bool) -> Option<TallyId> {
        let Debuggable { layout, .. } = self.program;
        let reached = self.driver.machine().stops.reached.expect("the handler has set it").0;
        let (point, is_fast) = match reached.checked_sub(layout.blocks.len() as u32) {
            Some(point) => (TallyId(point), false),
            None => (layout.blocks[reached as usize].first, true),
        };
        let index = self.program.placement(point).block;
        let block = &layout.blocks[index];
        if point == block.first {
            if !is_fast && !must_step {
                self.go_to(Location { function: block.function, address: block.address });
                return None;
            }
            let machine = self.driver.machine_mut();
            let (cell, width) = (machine.refresh_pointers().0.addr(), machine.cell_type.width());
            let counter = &mut machine.stops.blocks[index];
            counter.visits += 1;
            self.is_near_cells = machine
                .stops
                .zone
                .is_none_or(|zone| zone.cells.is_none() || zone.is_in_reach(counter, cell, width));
            self.go_to(self.program.location(point));
        }
        Some(point)
    }

    /// In the middle of a block of fast code, takes back the sites that it has counted too early,
    /// and moves to the stepping copy so that they are not skipped.
    fn leave_fast_code(&mut self) {
        let Some(Location { function, address }) = self.driver.faulting_instruction() else {
            return;
        };
        let counterparts = &self.program.layout.counterparts[function.index()];
        let Some(counterpart) = counterparts.get(address.index()) else { return };
        let twin = Location { function, address: counterpart.address };
        let machine = self.driver.machine_mut();
        let is_group_start =
            |at| machine.code_map.group_start(machine.code_map.handler(at)) == Some(at);
        let can_move = is_group_start(Location { function, address }) && is_group_start(twin);
        let has_failed = matches!(self.driver.exit, Exit::Trap | Exit::LeftTape);
        if counterpart.sites_ahead > 0 && (can_move || has_failed) {
            self.driver.machine_mut().stops.time -= u64::from(counterpart.sites_ahead);
            self.go_to(twin);
        }
    }

    fn go_to(&mut self, location: Location) {
        let machine = self.driver.machine_mut();
        machine.pc = machine.code_map.handler(location);
    }
}

//! Makes a random motion, and works out from the trace where it must end.

use auph_debugger::session::{Direction, HitCondition, Motion, Stop};
use auph_debugger::{Place, Session};
use auph_vm::language::DataModel;
use fastrand::Rng;
use proptest::prelude::*;

use super::trace::{CELLS, State, Trace};

type Outcome = Result<(), TestCaseError>;

pub(super) fn check_one(session: &mut Session<'_>, trace: &Trace, random: &mut Rng) -> Outcome {
    let sites = trace.sites().len();
    if random.u8(..3) == 0 || sites == 0 {
        let time = random.usize(..=sites);
        session.go_to(time as u64);
        return is_at(session, trace, time);
    }
    let direction = if random.bool() { Direction::Forward } else { Direction::Backward };
    let is_on_tape = session.program().module().language.info().data_model == DataModel::Tape;
    let mut walk = Walk { now: session.time() as usize, session, trace, direction };
    match random.u8(..5) {
        0 => walk.step(random.usize(1..9)),
        1 => walk.leave(random.bool()),
        2 => walk.run_to_breakpoint(random),
        _ if is_on_tape => walk.watch_cell(random.i64(-CELLS..=CELLS)),
        _ => walk.watch_variable(random),
    }
}

fn is_at(session: &Session<'_>, trace: &Trace, time: usize) -> Outcome {
    prop_assert_eq!(session.time(), time as u64);
    match trace.states.get(time) {
        Some(state) => prop_assert_eq!(&State::of(session), state, "at time {}", time),
        None => prop_assert_eq!(session.error().map(|error| &error.halt), trace.halt.as_ref()),
    }
    Ok(())
}

struct Walk<'w, 'a> {
    session: &'w mut Session<'a>,
    trace: &'w Trace,
    now: usize,
    direction: Direction,
}

impl Walk<'_, '_> {
    /// The nearest time in its direction that `is_wanted`, or else the last.
    fn nearest(&self, is_wanted: impl Fn(usize) -> bool) -> usize {
        let end = self.trace.sites().len();
        match self.direction {
            Direction::Forward => (self.now + 1..end).find(|&it| is_wanted(it)).unwrap_or(end),
            Direction::Backward => (0..self.now).rev().find(|&it| is_wanted(it)).unwrap_or(0),
        }
    }

    fn ends_at(&mut self, motion: Motion, time: usize) -> Outcome {
        self.session.go(motion, self.direction);
        let reason = |error| format!("{motion:?} {:?} from {}: {error}", self.direction, self.now);
        is_at(self.session, self.trace, time).map_err(|error| TestCaseError::fail(reason(error)))
    }

    fn step(&mut self, count: usize) -> Outcome {
        let expected = self.nearest(|time| time.abs_diff(self.now) == count);
        self.ends_at(Motion::Step(count as u64), expected)
    }

    fn leave(&mut self, goes_out: bool) -> Outcome {
        let Some(here) = self.trace.states.get(self.now) else { return Ok(()) };
        let info = self.session.program().info();
        let depth = |state: &State| (state.frames[0].0, info.point(state.point).loop_depth);
        let (frame, loops) = depth(here);
        let expected = self.nearest(|time| match depth(&self.trace.states[time]) {
            (other, other_loops) if !goes_out => other <= frame && other_loops <= loops,
            (_, other_loops) if loops > 0 => other_loops < loops,
            (other, _) => here.frames.get(1).is_some_and(|&(caller, _)| other <= caller),
        });
        self.ends_at(if goes_out { Motion::Out(0) } else { Motion::Over }, expected)
    }

    fn run_to_breakpoint(&mut self, random: &mut Rng) -> Outcome {
        let sites = self.trace.sites();
        let mut points = [0; 2].map(|_| sites[random.usize(..sites.len())].point).to_vec();
        points.truncate(random.usize(1..=2));
        points.dedup();
        let count = random.usize(1..5);
        let operator = ["", "=", "%"][random.usize(..3)];
        let stops = |hit: usize| match operator {
            "" => hit >= count,
            "=" => hit == count,
            _ => hit.is_multiple_of(count),
        };
        let is_hit = |state: &State| points.contains(&state.point);
        let hits = |time: usize| sites[..=time].iter().filter(|state| is_hit(state)).count();
        let expected = self.nearest(|time| is_hit(&sites[time]) && stops(hits(time)));

        let condition: HitCondition = format!("{operator}{count}").parse().unwrap();
        let id = self.session.add_breakpoint(points, condition);
        self.ends_at(Motion::Continue, expected)?;
        prop_assert!(self.session.remove(id));
        Ok(())
    }

    /// Forwards it stops after the site that changes the cell, and backwards before it.
    fn watch_cell(&mut self, cell: i64) -> Outcome {
        let value =
            |time: usize| self.trace.states.get(time).map(|it| it.cells[(cell + CELLS) as usize]);
        let changes = |time: usize| value(time + 1).is_some_and(|after| Some(after) != value(time));
        let expected = match self.direction {
            Direction::Forward => self.nearest(|time| changes(time - 1)),
            Direction::Backward => self.nearest(changes),
        };
        let (program, debuggee) = (self.session.program(), self.session.debuggee());
        let function = debuggee.frames().next().unwrap().function;
        let place = Place::parse(&format!("cell {cell}"), program, function, debuggee.tape());
        let id = self.session.add_watchpoint(place.unwrap(), 0).unwrap();
        self.ends_at(Motion::Continue, expected)?;
        prop_assert!(self.session.remove(id));
        Ok(())
    }

    /// The trace does not show a write of the same value, so this checks that no change is passed.
    fn watch_variable(&mut self, random: &mut Rng) -> Outcome {
        let (level, outermost) = self.session.debuggee().frames().enumerate().last().unwrap();
        let places = Place::all(self.session.program(), outermost.function).concat();
        let Some(index) =
            random.choice(0..places.len()).filter(|_| self.now < self.trace.states.len())
        else {
            return Ok(());
        };
        let id = self.session.add_watchpoint(places[index].clone(), level).unwrap();
        let stop = self.session.go(Motion::Continue, self.direction);
        prop_assert!(self.session.remove(id));

        let (time, states) = (self.session.time() as usize, &self.trace.states);
        let passed = match (self.direction, &stop) {
            (Direction::Forward, _) => self.now..time.max(self.now),
            (Direction::Backward, Stop::Watchpoint { .. }) => {
                (time + 1).min(self.now)..self.now + 1
            }
            (Direction::Backward, _) => 0..self.now + 1,
        };
        for state in &states[passed] {
            prop_assert_eq!(
                &state.outermost[index],
                &states[self.now].outermost[index],
                "{:?}",
                stop
            );
        }
        // The run may be just before a write, where the trace has no state.
        self.session.go_to(time as u64);
        is_at(self.session, self.trace, time)
    }
}

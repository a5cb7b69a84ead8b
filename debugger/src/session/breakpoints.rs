//! Breakpoints. A hit's number counts from the start of the run, whenever the breakpoint was set,
//! so it is the same in both directions.

use std::fmt;
use std::num::NonZeroU64;
use std::str::FromStr;

use auph_vm::bytecode::TallyId;
use auph_vm::debuggee::Debuggee;

/// Breakpoints and watchpoints are numbered together, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BreakpointId(pub u64);

/// The hits at which a breakpoint stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitCondition {
    From(NonZeroU64),
    Only(NonZeroU64),
    Every(NonZeroU64),
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is no hit count; give 5 (from the fifth hit on), =5 (only then) or %5 (every fifth)"
)]
pub struct BadHitCondition(String);

pub struct Breakpoint {
    pub id: BreakpointId,
    /// Not empty.
    pub points: Vec<TallyId>,
    pub condition: HitCondition,
}

impl HitCondition {
    pub const ALWAYS: Self = Self::From(NonZeroU64::MIN);

    /// The first hit after so many at which it stops.
    pub(super) fn next_after(self, hits: u64) -> Option<u64> {
        match self {
            Self::From(first) => Some(first.get().max(hits + 1)),
            Self::Only(only) => Some(only.get()).filter(|&only| only > hits),
            Self::Every(period) => (hits + 1).checked_next_multiple_of(period.get()),
        }
    }
}

impl FromStr for HitCondition {
    type Err = BadHitCondition;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let start = text.find(|it: char| it.is_ascii_digit()).unwrap_or(text.len());
        let (operator, number) = (text[..start].trim(), text[start..].trim().parse::<u64>().ok());
        let count = number.and_then(NonZeroU64::new);
        let condition = match operator {
            "" | ">=" => count.map(Self::From),
            ">" => number.and_then(|it| NonZeroU64::MIN.checked_add(it)).map(Self::From),
            "=" | "==" => count.map(Self::Only),
            "%" => count.map(Self::Every),
            _ => None,
        };
        condition.ok_or_else(|| BadHitCondition(text.to_owned()))
    }
}

impl fmt::Display for HitCondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::From(first) => write!(f, "from hit {first} on"),
            Self::Only(only) => write!(f, "only at hit {only}"),
            Self::Every(period) => write!(f, "once in {period} hits"),
        }
    }
}

impl fmt::Display for BreakpointId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Breakpoint {
    /// How often the run has gone past it.
    pub(super) fn passes(&self, debuggee: &Debuggee<'_>) -> u64 {
        self.points.iter().map(|&point| debuggee.passes(point)).sum()
    }

    /// So far, including now if the run is there.
    pub fn hits(&self, debuggee: &Debuggee<'_>) -> u64 {
        let is_here = debuggee.point().is_some_and(|point| self.points.contains(&point));
        self.passes(debuggee) + u64::from(is_here)
    }

    pub(super) fn stops_at(&self, point: TallyId, debuggee: &Debuggee<'_>) -> bool {
        self.points.contains(&point) && {
            let passes = self.passes(debuggee);
            self.condition.next_after(passes) == Some(passes + 1)
        }
    }

    /// The hits before the next that stops are left to fast code. Any one of several points may
    /// have all of those hits, or none.
    pub(super) fn arm(&self, debuggee: &mut Debuggee<'_>) {
        match (self.condition.next_after(self.hits(debuggee)), self.points.as_slice()) {
            (None, _) => {}
            (Some(hit), &[point]) => debuggee.arm(point, hit),
            (Some(_), points) => points.iter().for_each(|&point| debuggee.arm(point, 1)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stops(condition: &str) -> Vec<u64> {
        let condition: HitCondition = condition.parse().unwrap();
        (1..=7).filter(|&hit| condition.next_after(hit - 1) == Some(hit)).collect()
    }

    #[test]
    fn each_form_of_hit_count_stops_where_it_says() {
        assert_eq!(stops("5"), [5, 6, 7]);
        assert_eq!(stops(">= 5"), [5, 6, 7]);
        assert_eq!(stops(">5"), [6, 7]);
        assert_eq!(stops(" == 5 "), [5]);
        assert_eq!(stops("%3"), [3, 6]);
    }

    #[test]
    fn other_hit_counts_are_refused() {
        for text in ["", "0", "%0", "-1", "<5", "5x", "x", ">18446744073709551615"] {
            assert_eq!(text.parse::<HitCondition>(), Err(BadHitCondition(text.to_owned())));
        }
    }
}

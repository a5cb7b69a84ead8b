//! The arrow dispatcher: it numbers launches, gives them sides, and lets dashes destroy them.

use std::fmt;

/// How many launches a dash reaches.
pub const DASH_REACH: u8 = 10;

/// An arrow's number, from 000 to 999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ArrowId(u16);

impl ArrowId {
    /// The arrow that stands in for undefined ones.
    pub const DEFAULT: Self = Self(0);
    pub const COUNT: usize = 1000;

    pub fn new(number: u64) -> Option<Self> {
        (number < Self::COUNT as u64).then_some(Self(number as u16))
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

impl fmt::Display for ArrowId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:03}", self.0)
    }
}

/// Clockwise, which is also the order in which the seed picks them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    North,
    East,
    South,
    West,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::North, Self::East, Self::South, Self::West];

    /// The side that the lowest two bits name.
    #[inline]
    pub(crate) fn from_bits(bits: u64) -> Self {
        Self::ALL[bits as usize % 4]
    }

    #[inline]
    pub fn opposite(self) -> Self {
        Self::from_bits(self as u64 + 2)
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["n", "e", "s", "w"][*self as usize])
    }
}

/// What a call does after its operation: nothing (`<`) or a dash (`(`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Effect {
    Plain,
    Dash,
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "plain",
            Self::Dash => "dash",
        })
    }
}

pub(crate) struct Dispatcher {
    seed: u64,
    /// The number of the latest launch, modulo 2^64.
    pub(crate) launches: u64,
    /// For each side, for how many more launches its arrows are destroyed.
    pub(crate) doomed: [u8; 4],
}

impl Dispatcher {
    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, launches: 0, doomed: [0; 4] }
    }

    /// Launches an arrow, and says whether it survives.
    #[inline]
    pub(crate) fn launch(&mut self, side: Option<Side>) -> bool {
        let doomed = self.doomed;
        self.count(1);
        doomed == [0; 4] || doomed[side.unwrap_or_else(|| self.random_side()) as usize] == 0
    }

    /// Accounts for launches whose fate the compiler has already settled.
    #[inline]
    pub(crate) fn count(&mut self, launches: u128) {
        self.launches = self.launches.wrapping_add(launches as u64);
        let elapsed = launches.min(u8::MAX.into()) as u8;
        self.doomed = self.doomed.map(|left| left.saturating_sub(elapsed));
    }

    /// Destroys those of the next `reach` launches that come from opposite `side`.
    #[inline]
    pub(crate) fn dash(&mut self, side: Side, reach: u8) {
        let left = &mut self.doomed[side.opposite() as usize];
        *left = reach.max(*left);
    }

    /// The side that the seed gives the latest launch.
    ///
    /// SplitMix64's state only ever has a constant added to it, so its k-th output needs none of
    /// the earlier ones, and launches that cannot be destroyed need not draw at all.
    #[inline]
    pub(crate) fn random_side(&self) -> Side {
        let state = self.seed.wrapping_add(self.launches.wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        // The generator's final xorshift leaves the top 31 bits as they are.
        Side::from_bits(mixed >> 62)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seed_zero_gives_the_documented_sides() {
        let mut dispatcher = Dispatcher::new(0);
        let mut next_side = |_| {
            dispatcher.count(1);
            dispatcher.random_side().to_string()
        };
        assert_eq!((0..5).map(&mut next_side).collect::<String>(), "wenwn");
    }

    #[test]
    fn a_dash_reaches_ten_launches_from_the_opposite_side() {
        let mut dispatcher = Dispatcher::new(0);
        dispatcher.dash(Side::North, DASH_REACH);
        assert!(dispatcher.launch(Some(Side::East)));
        dispatcher.count(8);
        assert!(!dispatcher.launch(Some(Side::South)));
        assert!(dispatcher.launch(Some(Side::South)));
    }
}

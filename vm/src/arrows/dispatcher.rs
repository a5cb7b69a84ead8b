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

#[derive(Clone)]
pub(crate) struct Dispatcher {
    pub(crate) seed: u64,
    /// The number of the latest launch, modulo 2^64.
    pub(crate) launches: u64,
    /// A bit for each side of each coming launch, the next launch lowest. It is set if an arrow
    /// from that side would be destroyed.
    pub(crate) doomed: u64,
}

impl Dispatcher {
    pub(crate) const SIDES: u32 = Side::ALL.len() as u32;
    /// How many launches ahead `doomed` describes. No dash reaches further.
    pub(crate) const HORIZON: u32 = u64::BITS / Self::SIDES;

    /// What SplitMix64 adds to its state for each output.
    pub(crate) const INCREMENT: u64 = 0x9E37_79B9_7F4A_7C15;
    /// The shift and the factor of each round. A final xorshift leaves the top 31 bits as they are.
    pub(crate) const MIXING_ROUNDS: [(u32, u64); 2] =
        [(30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB)];

    pub(crate) fn new(seed: u64) -> Self {
        Self { seed, launches: 0, doomed: 0 }
    }

    /// Launches an arrow, and says whether it survives.
    #[inline]
    pub(crate) fn launch(&mut self, side: Option<Side>) -> bool {
        let doomed = self.doomed;
        self.count(1);
        doomed == 0 || doomed >> side.unwrap_or_else(|| self.random_side()) as u32 & 1 == 0
    }

    /// Accounts for launches whose fate the compiler has already settled.
    #[inline]
    pub(crate) fn count(&mut self, launches: u128) {
        self.launches = self.launches.wrapping_add(launches as u64);
        let elapsed = launches.min(Self::HORIZON.into()) as u32;
        self.doomed = self.doomed.unbounded_shr(elapsed * Self::SIDES);
    }

    /// Destroys those of the next `reach` launches that come from opposite `side`.
    #[inline]
    pub(crate) fn dash(&mut self, side: Side, reach: u8) {
        self.doomed |= Self::victims(side, reach);
    }

    /// For how many more launches an arrow from `side` would be destroyed.
    pub(crate) fn doomed_launches(&self, side: Side) -> u32 {
        let doomed = self.doomed & Self::victims(side.opposite(), Self::HORIZON as u8);
        (u64::BITS - doomed.leading_zeros()).div_ceil(Self::SIDES)
    }

    /// The bits that such a dash sets in `doomed`.
    #[inline]
    pub(crate) fn victims(side: Side, reach: u8) -> u64 {
        let in_every_launch = 0x1111_1111_1111_1111 << side.opposite() as u32;
        in_every_launch & !u64::MAX.unbounded_shl(u32::from(reach) * Self::SIDES)
    }

    /// The side that the seed gives the latest launch.
    ///
    /// SplitMix64's state only ever has a constant added to it, so its k-th output needs none of
    /// the earlier ones, and launches that cannot be destroyed need not draw at all.
    #[inline]
    pub(crate) fn random_side(&self) -> Side {
        let state = self.seed.wrapping_add(self.launches.wrapping_mul(Self::INCREMENT));
        let mix =
            |bits: u64, (shift, factor): (u32, u64)| (bits ^ (bits >> shift)).wrapping_mul(factor);
        Side::from_bits(Self::MIXING_ROUNDS.into_iter().fold(state, mix) >> 62)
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

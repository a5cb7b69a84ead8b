//! Paths, and the numbers of the nodes that they lead to.
//!
//! A path is a decimal number, but it can be decoded with no division. The last `n` bits of a
//! number depend only on its last `n` digits, and if those are ones and twos, each choice of them
//! gives different bits. So the bits can index a table of the digits.

use std::fmt;
#[cfg(jit)]
use std::sync::OnceLock;

/// How many levels a tree has below its root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Levels(u8);

impl Levels {
    pub const NONE: Self = Self(0);
    /// No longer path fits in 64 bits.
    pub(crate) const MAX: Self = Self(19);

    /// `None` if `count` is negative. More than can be reached is clamped.
    pub fn new(count: i64) -> Option<Self> {
        (count >= 0).then(|| Self(count.min(Self::MAX.0.into()) as u8))
    }

    #[inline(always)]
    pub const fn count(self) -> u8 {
        self.0
    }

    /// One more than the number of the last node.
    pub(crate) fn node_limit(self) -> u32 {
        2 << self.0
    }

    #[inline(always)]
    pub fn reach(self, node: Node) -> bool {
        node.0.wrapping_shr(self.0.into()) <= 1
    }
}

/// A position in a tree. The root is number 1, and the children of `n` are `2n` and `2n + 1`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(u32);

/// Why a path leads to no node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("is negative")]
    Negative,
    #[error("has a digit other than 1 and 2")]
    BadDigit,
    #[error("is deeper than the tree, which has {0} below its root")]
    TooDeep(Levels),
}

impl PathError {
    /// What is wrong with a path that has led nowhere in a tree of `levels`.
    pub(crate) fn of(path: i64, levels: Levels) -> Self {
        match Node::at(path) {
            Some(_) => Self::TooDeep(levels),
            None if path < 0 => Self::Negative,
            None => Self::BadDigit,
        }
    }
}

/// A long path is a head of up to nine digits, and a tail of exactly this many.
pub(crate) const TAIL_DIGITS: u32 = 10;
pub(crate) const TAIL_MASK: u64 = (1 << TAIL_DIGITS) - 1;
pub(crate) const HEAD_LIMIT: u64 = 1_000_000_000;
/// Multiplying by this divides a multiple of 5^10 by 5^10.
pub(crate) const FIFTHS_INVERSE: u64 = 0x4FA7_F60D_3ED6_1F49;

/// Each tail, indexed by its last ten bits. In their place it has its ten turns, a bit for each.
pub(crate) static TAILS: [u64; 1 << TAIL_DIGITS] = {
    let mut tails = [0; _];
    let mut turns = 0;
    while turns < 1 << TAIL_DIGITS {
        let path = Node(1 << TAIL_DIGITS | turns).path() as u64;
        tails[(path & TAIL_MASK) as usize] = path & !TAIL_MASK | turns as u64;
        turns += 1;
    }
    tails
};

/// Each head and its node, indexed by its last 13 bits: the fewest that tell all lengths apart.
pub(crate) static HEADS: [[u32; 2]; 1 << 13] = {
    let mut heads = [[0, Node::ROOT.0]; _];
    let mut node = Node(2);
    while (node.path() as u64) < HEAD_LIMIT {
        let slot = node.path() as usize % heads.len();
        assert!(slot != 0 && heads[slot][0] == 0);
        heads[slot] = [node.path() as u32, node.0];
        node.0 += 1;
    }
    heads
};

/// A table that decodes the paths of a tree's leaves with one load, for the depths at which that
/// saves a second table and still fits the processor's caches.
///
/// It is indexed by the last bits of a path, one for each level. The path less that entry is the
/// index of its leaf. Any other number with those bits gives a multiple of the table's length more.
#[cfg(jit)]
pub(crate) fn leaf_table(levels: Levels) -> Option<&'static [u64]> {
    static TABLES: [OnceLock<Vec<u64>>; 5] = [const { OnceLock::new() }; _];
    let table = TABLES.get(u32::from(levels.0).checked_sub(TAIL_DIGITS)? as usize)?;
    Some(table.get_or_init(|| {
        let leaves = 1 << levels.0;
        let mut table = vec![0; leaves as usize];
        for index in 0..leaves {
            let path = Node(leaves + index).path() as u64;
            table[(path % u64::from(leaves)) as usize] = path - u64::from(index);
        }
        table
    }))
}

impl Node {
    pub const ROOT: Self = Self(1);

    /// `None` unless a tree can have such a node.
    pub fn new(number: u32) -> Option<Self> {
        (number > 0 && Levels::MAX.reach(Self(number))).then_some(Self(number))
    }

    /// The node that `path` leads to; `None` if it is no path.
    #[inline(always)]
    pub fn at(path: i64) -> Option<Self> {
        let path = path as u64;
        if path < HEAD_LIMIT {
            return Self::at_head(path);
        }
        let tail = TAILS[(path & TAIL_MASK) as usize];
        // If that is not the true tail, what is left is no multiple of 10^10, and gives no head.
        let rest = (path >> TAIL_DIGITS).wrapping_sub(tail >> TAIL_DIGITS);
        let head = Self::at_head(rest.wrapping_mul(FIFTHS_INVERSE))?;
        Some(Self(head.0 << TAIL_DIGITS | (tail & TAIL_MASK) as u32))
    }

    #[inline(always)]
    fn at_head(head: u64) -> Option<Self> {
        let [path, node] = HEADS[head as usize % HEADS.len()];
        (u64::from(path) == head).then_some(Self(node))
    }

    /// Where `amount` plus the `weights` of an index's bits is a path to the node at that index in
    /// a row: the row's first node, and its length.
    pub fn row(amount: i64, weights: &[i64]) -> Option<(Self, u32)> {
        let first = Self::at(amount)?;
        // Each of those digits of the first path must be a 1, which its bit makes a 2.
        let digits = (0..first.number().trailing_zeros()).zip(weights);
        let bits = digits.take_while(|&(bit, &weight)| weight == 10_i64.pow(bit)).count();
        Some((first, 1 << bits))
    }

    #[inline(always)]
    pub fn number(self) -> u32 {
        self.0
    }

    /// How many digits its path has.
    #[cfg(jit)]
    pub(crate) fn depth(self) -> u32 {
        self.0.ilog2()
    }

    /// The node this many places to the right. It need not be one that a tree can have.
    #[inline(always)]
    pub(crate) fn beside(self, places: u32) -> Self {
        Self(self.0 + places)
    }

    pub const fn path(self) -> i64 {
        let (mut path, mut level) = (0, self.0.ilog2());
        while level > 0 {
            level -= 1;
            path = path * 10 + 1 + (self.0 >> level & 1) as i64;
        }
        path
    }
}

impl fmt::Display for Levels {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} level{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}<", self.path())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn digit_by_digit(path: i64) -> Option<Node> {
        let turn = |node: u32, digit| match digit {
            '1' => Some(2 * node),
            '2' => Some(2 * node + 1),
            _ => None,
        };
        path.to_string().trim_start_matches('0').chars().try_fold(1, turn).map(Node)
    }

    #[test]
    fn every_node_is_at_its_own_path() {
        for node in (1..1 << 20).map(Node) {
            assert_eq!(Node::at(node.path()), Some(node));
        }
    }

    #[test]
    #[cfg(jit)]
    fn a_leaf_table_decodes_the_leaves_and_nothing_else() {
        for (levels, table) in (0..=19).filter_map(|it| Some((it, leaf_table(Levels(it))?))) {
            for path in
                (1..4 << levels).flat_map(|it| [0, 1 << levels].map(|more| Node(it).path() + more))
            {
                let index = (path as u64).wrapping_sub(table[path as usize % table.len()]);
                let leaf = (index < 1 << levels).then(|| Node((1 << levels) + index as u32));
                assert_eq!(leaf, Node::at(path).filter(|node| node.depth() == levels.into()));
            }
        }
    }

    #[test]
    fn near_misses_are_no_paths() {
        for path in (1..1 << 20).step_by(997).chain(1..64).map(|number| Node(number).path()) {
            let deltas = (0..19).map(|power| 10_i64.pow(power)).chain((0..64).map(|bit| 1 << bit));
            for delta in deltas.flat_map(|it| [it, it.wrapping_neg(), it.wrapping_mul(-2)]) {
                let near = path.wrapping_add(delta);
                assert_eq!(Node::at(near), digit_by_digit(near), "{near}");
            }
        }
    }
}

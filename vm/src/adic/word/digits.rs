//! The base-5 digits of words, several at a time by table.

use crate::adic::operators::Operator;

/// The four digits of each number below 5^4, lowest first.
pub(in crate::adic) static DIGITS_OF: [[u8; 4]; 625] = {
    let mut table = [[0; 4]; 625];
    let mut n = 0;
    while n < table.len() {
        table[n] = [(n % 5) as u8, (n / 5 % 5) as u8, (n / 25 % 5) as u8, (n / 125) as u8];
        n += 1;
    }
    table
};

/// Fills `text` with the last base-5 digits of the number, in ASCII.
#[inline]
pub(in crate::adic) fn write_padded(mut number: u64, text: &mut [u8]) {
    let mut next = || {
        let digits = u32::from_le_bytes(DIGITS_OF[(number % 625) as usize]);
        number /= 625;
        (digits | u32::from_le_bytes([b'0'; 4])).to_be_bytes()
    };
    let (first, groups) = text.as_rchunks_mut::<4>();
    groups.iter_mut().rev().for_each(|group| *group = next());
    first.iter_mut().rev().zip(next().into_iter().rev()).for_each(|(to, digit)| *to = digit);
}

/// The number of values that a group of three digits can take.
const GROUP: usize = 125;

/// The results of `&` or `~` for every pair of three-digit groups.
pub(in crate::adic) struct Digitwise([[u8; GROUP]; GROUP]);

impl Digitwise {
    const fn tabulate(operator: Operator) -> Self {
        let mut table = [[0; GROUP]; GROUP];
        let mut pair = 1;
        while pair < GROUP * GROUP {
            let (x, y) = (pair / GROUP, pair % GROUP);
            let last = operator.on_digits((x % 5) as u8, (y % 5) as u8);
            table[x][y] = 5 * table[x / 5][y / 5] + last;
            pair += 1;
        }
        Self(table)
    }

    /// The operator must be `&` or `~`.
    #[inline(always)]
    pub(in crate::adic) fn of(operator: Operator) -> &'static Self {
        static AND: Digitwise = Digitwise::tabulate(Operator::And);
        static OR: Digitwise = Digitwise::tabulate(Operator::Or);
        if operator == Operator::And { &AND } else { &OR }
    }

    /// The operands must be below 5^27.
    #[inline]
    pub(in crate::adic) fn apply(&self, mut left: u64, mut right: u64) -> u64 {
        const BASE: u64 = GROUP as u64;
        let (mut result, mut weight) = (0, 1);
        while left | right != 0 {
            result += weight * u64::from(self.0[(left % BASE) as usize][(right % BASE) as usize]);
            (left, right, weight) = (left / BASE, right / BASE, weight * BASE);
        }
        result
    }
}

//! The base case of the half-gcd: Lehmer's algorithm, with the matrix of its steps.
//!
//! A reduction of a pair to a *floor* f takes Euclidean steps while both numbers stay at least
//! 2^f, and returns the matrix M, of determinant 1, for which the old pair is M times the new one.
//! If the top n bits of a pair are reduced to a floor f > n/2, then the entries of M are below
//! 2^(n-f), and M also reduces the whole pair, to a floor one bit lower (Möller, "On Schönhage's
//! algorithm and subquadratic integer gcd computation").

use dashu_int::{DoubleWord, Word};

use super::linear::{WORD_BITS, bit_length, top_bits};

type WordMatrix = [[Word; 2]; 2];
const IDENTITY: WordMatrix = [[1, 0], [0, 1]];

fn reduce_words(mut x: Word, mut y: Word, floor: usize) -> WordMatrix {
    let [[mut a, mut b], [mut c, mut d]] = IDENTITY;
    if floor >= WORD_BITS || x.min(y) >> floor == 0 {
        return IDENTITY;
    }
    let least = 1 << floor;
    loop {
        let first = (x - least) / y;
        (x, b, d) = (x - first * y, b + first * a, d + first * c);
        let second = (y - least) / x;
        (y, a, c) = (y - second * x, a + second * b, c + second * d);
        if second == 0 {
            return [[a, b], [c, d]];
        }
    }
}

/// The shift that leaves the top `width` bits of a pair, and the floor to reduce those to.
fn top_part(bits: usize, floor: usize, width: usize) -> (usize, usize) {
    let shift = bits.saturating_sub(width);
    (shift, ((bits - shift) / 2 + 1).max((floor + 1).saturating_sub(shift)))
}

/// Two rounds on the top word, each of which removes about half a word.
fn reduce_double_words(mut x: DoubleWord, mut y: DoubleWord, floor: usize) -> WordMatrix {
    let mut matrix = IDENTITY;
    for _ in 0..2 {
        let bits = (DoubleWord::BITS - (x | y).leading_zeros()) as usize;
        let (shift, floor) = top_part(bits, floor, WORD_BITS);
        let [[a, b], [c, d]] = reduce_words((x >> shift) as Word, (y >> shift) as Word, floor);
        let times = |number: DoubleWord, entry: Word| number.wrapping_mul(entry.into());
        (x, y) = (times(x, d).wrapping_sub(times(y, b)), times(y, a).wrapping_sub(times(x, c)));
        matrix = matrix.map(|[left, right]| [left * a + right * c, left * b + right * d]);
    }
    matrix
}

fn wide(left: Word, right: Word) -> DoubleWord {
    DoubleWord::from(left) * DoubleWord::from(right)
}

/// Multiplies the pair by the inverse of the matrix, whose entries are below half the word base.
fn apply_inverse([xs, ys]: &mut [Vec<Word>; 2], [[a, b], [c, d]]: WordMatrix) {
    let (mut x_carry, mut y_carry) = (0, 0);
    for (x, y) in xs.iter_mut().zip(ys) {
        x_carry += wide(*x, d).wrapping_sub(wide(*y, b)).cast_signed();
        y_carry += wide(*y, a).wrapping_sub(wide(*x, c)).cast_signed();
        (*x, *y) = (x_carry as Word, y_carry as Word);
        (x_carry, y_carry) = (x_carry >> WORD_BITS, y_carry >> WORD_BITS);
    }
}

/// Multiplies a row vector by the matrix.
fn apply([xs, ys]: &mut [Vec<Word>; 2], [[a, b], [c, d]]: WordMatrix) {
    let (mut x_carry, mut y_carry) = (0, 0);
    for (x, y) in xs.iter_mut().zip(ys.iter_mut()) {
        x_carry += wide(*x, a) + wide(*y, c);
        y_carry += wide(*x, b) + wide(*y, d);
        (*x, *y) = (x_carry as Word, y_carry as Word);
        (x_carry, y_carry) = (x_carry >> WORD_BITS, y_carry >> WORD_BITS);
    }
    if x_carry | y_carry != 0 {
        xs.push(x_carry as Word);
        ys.push(y_carry as Word);
    }
}

/// Reduces the pair in place towards the floor, which must be over half its bits, and returns the
/// matrix. It stops early at a quotient of half a word or more.
pub(in crate::adic) fn half_gcd(pair: &mut [Vec<Word>; 2], floor: usize) -> [[Vec<Word>; 2]; 2] {
    let mut length = pair[0].len().max(pair[1].len());
    let mut rows = IDENTITY.map(|row| {
        row.map(|entry| {
            let mut words = Vec::with_capacity(length / 2 + 1);
            words.push(entry);
            words
        })
    });
    loop {
        pair.iter_mut().for_each(|number| number.resize(length, 0));
        let top = pair[0][length - 1] | pair[1][length - 1];
        if top == 0 {
            length -= 1;
            continue;
        }
        let bits = (length - 1) * WORD_BITS + bit_length(&[top]);
        let (shift, floor) = top_part(bits, floor, 2 * WORD_BITS);
        let matrix =
            reduce_double_words(top_bits(&pair[0], shift), top_bits(&pair[1], shift), floor);
        if matrix == IDENTITY {
            return rows;
        }
        apply_inverse(pair, matrix);
        rows.iter_mut().for_each(|row| apply(row, matrix));
    }
}

//! The greatest common divisor of two words.

/// Stein's binary algorithm, after one division that evens out the sizes.
#[inline]
pub(in crate::adic) fn gcd(left: u64, right: u64) -> u64 {
    let (mut x, large) = (left.min(right), left.max(right));
    if x <= 1 {
        return if x == 0 { large } else { 1 };
    }
    let mut y = large % x;
    if y == 0 {
        return x;
    }
    let twos = (x | y).trailing_zeros();
    (x, y) = (x >> x.trailing_zeros(), y >> y.trailing_zeros());
    while x != y {
        let zeros = x.wrapping_sub(y).trailing_zeros();
        (x, y) = (x.min(y), x.abs_diff(y) >> zeros);
    }
    x << twos
}

//! The total iterations of an inner loop whose count changes by a constant in each outer iteration.

/// The sum of the first `count` of `first`, `first + increment` and so on, each modulo 2^bits.
#[inline]
pub(crate) fn wrapped_sum(count: u64, first: u64, increment: u64, bits: u32) -> u128 {
    let (mask, unused) = (u64::MAX >> (64 - bits), 64 - bits);
    let (first, signed_increment) = (first & mask, (increment << unused) as i64 >> unused);
    let last =
        i128::from(first) + i128::from(count.saturating_sub(1)) * i128::from(signed_increment);
    match u64::try_from(last) {
        // Nothing wraps, so the terms pair off from both ends.
        Ok(last) if last <= mask && count <= u64::MAX / 2 => {
            (u128::from(first) + u128::from(last)) * u128::from(count) / 2
        }
        _ => sum_with_wraps(count.into(), first.into(), (increment & mask).into(), 1 << bits),
    }
}

/// The terms may overflow, but the sum fits, so wrapping gives it exactly.
#[cold]
fn sum_with_wraps(count: u128, first: u128, increment: u128, modulus: u128) -> u128 {
    let unwrapped = (count * first).wrapping_add(pairs(count).wrapping_mul(increment));
    unwrapped.wrapping_sub(sum_of_quotients(count, first, increment, modulus).wrapping_mul(modulus))
}

/// 0 + 1 + ... + (count - 1)
fn pairs(count: u128) -> u128 {
    count * count.saturating_sub(1) / 2
}

/// Of `(first + k * increment) / divisor` for k below `count`. These are the lattice points under a
/// line, and counting them by rows in place of columns swaps increment and divisor, as Euclid does.
fn sum_of_quotients(
    mut count: u128,
    mut first: u128,
    mut increment: u128,
    mut divisor: u128,
) -> u128 {
    let mut sum = 0_u128;
    loop {
        sum = sum.wrapping_add(pairs(count).wrapping_mul(increment / divisor));
        sum = sum.wrapping_add(count * (first / divisor));
        (increment, first) = (increment % divisor, first % divisor);
        let top = increment * count + first;
        if top < divisor {
            return sum;
        }
        (count, first, increment, divisor) = (top / divisor, top % divisor, divisor, increment);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_agrees_with_adding_up() {
        let awkward = [0, 1, 2, 7, 255, 1 << 32, 0x9E37_79B9_7F4A_7C15, u64::MAX];
        for (bits, count) in
            [1, 3, 8, 32, 64].into_iter().flat_map(|it| [(it, 0), (it, 1), (it, 300)])
        {
            for (first, increment) in
                awkward.into_iter().flat_map(|it| awkward.map(|increment| (it, increment)))
            {
                let term = |k: u64| {
                    u128::from(first.wrapping_add(k.wrapping_mul(increment))) % (1 << bits)
                };
                assert_eq!(wrapped_sum(count, first, increment, bits), (0..count).map(term).sum());
            }
        }
    }

    #[test]
    fn the_largest_sum_fits() {
        assert_eq!(wrapped_sum(u64::MAX, u64::MAX, u64::MAX, 64), pairs(1 << 64));
    }
}

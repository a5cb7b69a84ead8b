//! Products and powers.

use std::{array, ptr};

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, Word};

use super::basic::{KERNEL_WORDS, bit_range, bits, log2, words};
use crate::adic::context::{Context, SCRATCH};
use crate::adic::error::CalcResult;
use crate::adic::limbs::{self, Fft, FftShape, WORD_BITS};

/// The FFT is used when both factors have this many words.
pub(super) const MIN_FFT_WORDS: usize = 160;
/// Likewise for a matrix product, which uses each transform twice.
const MIN_MATRIX_FFT_WORDS: usize = 64;
/// A factor that is this many times as long as the other is split, to keep the transforms short.
const MAX_IMBALANCE: usize = 12;

/// Subquadratic multiplication takes about this many word products per word of its operands.
const MAX_WORK_PER_WORD: usize = 256;

/// From two's complement.
fn signed(mut words: Vec<Word>) -> IBig {
    if words.last() == Some(&0) {
        return IBig::from_sign_words(Sign::Positive, &words);
    }
    words.iter_mut().for_each(|word| *word = !*word);
    IBig::from_sign_words(Sign::Negative, &words) - 1
}

impl Context<'_> {
    /// Checks that a product of factors of these word lengths fits, and estimates its work.
    #[inline]
    pub(super) fn plan_product(&self, first: usize, second: usize) -> CalcResult<usize> {
        let (short, long) = (first.min(second), first.max(second));
        let scratch = if short > MAX_WORK_PER_WORD { SCRATCH } else { 1 };
        self.check_memory(((short + long) * size_of::<Word>() * scratch) as u64)?;
        Ok(long.saturating_mul(short.clamp(1, MAX_WORK_PER_WORD)))
    }

    /// Likewise for a job that takes as long as `products` products of halves of the number.
    pub(in crate::adic) fn plan_for(&self, bits: usize, products: usize) -> CalcResult<usize> {
        let half = bits / WORD_BITS / 2;
        Ok(self.plan_product(half, half)?.saturating_mul(products))
    }

    /// Charges for `transforms` transforms. `None` if the FFT is unavailable, or if its buffers,
    /// which are many times the size of the product, would strain the memory limit.
    fn fft(
        &mut self,
        bits: usize,
        terms: usize,
        transforms: usize,
    ) -> CalcResult<Option<(&mut Fft, FftShape)>> {
        let Some(shape) =
            FftShape::new(bits, terms).filter(|it| it.bytes() <= self.available_bytes())
        else {
            return Ok(None);
        };
        self.charge(transforms * shape.work())?;
        self.caches.fft.get_or_init(|| Fft::new().map(Box::new));
        Ok(self.caches.fft.get_mut().and_then(|fft| fft.as_deref_mut()).map(|fft| (fft, shape)))
    }

    pub(in crate::adic) fn multiply(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        let (long, short) =
            if words(left).len() < words(right).len() { (right, left) } else { (left, right) };
        let (length, short_length) = (words(long).len(), words(short).len());
        let work = self.plan_product(length, short_length)?;
        match *words(short) {
            [] => return Ok(IBig::ZERO),
            [1] => return Ok(self.copy(long)? * short.sign()),
            [factor] if KERNEL_WORDS.contains(&length) => {
                self.charge(length)?;
                return Ok(self.build(long.sign() * short.sign(), length + 1, |out| {
                    out[length] = limbs::multiply_by_word(&mut out[..length], words(long), factor);
                }));
            }
            _ if short_length < MIN_FFT_WORDS => {}
            _ if length > MAX_IMBALANCE * short_length => {
                let split = length / 2 * WORD_BITS;
                let low = self.multiply(&bit_range(long, 0, split), short)?;
                let high = self.multiply(&bit_range(long, split, bits(long)), short)?;
                return Ok(((high << split) + low) * long.sign());
            }
            _ if let Some(product) = self.multiply_by_fft(long, short)? => return Ok(product),
            _ => {}
        }
        self.run(work, (left, right), |left, right| left * right)
    }

    fn multiply_by_fft(&mut self, left: &IBig, right: &IBig) -> CalcResult<Option<IBig>> {
        let Some((fft, shape)) = self.fft(bits(left) + bits(right), 1, 3)? else {
            return Ok(None);
        };
        let x = fft.forward(shape, words(left), false);
        let is_square = ptr::eq(left, right) || words(left) == words(right);
        let y = (!is_square).then(|| fft.forward(shape, words(right), false));
        let product = fft.sum_of_products(shape, &[[&x, y.as_ref().unwrap_or(&x)]]);
        [x].into_iter().chain(y).for_each(|spectrum| fft.recycle(spectrum));
        Ok(product.map(|words| IBig::from_sign_words(left.sign() * right.sign(), &words)))
    }

    /// A 2×2 matrix times a column vector, for each of the columns.
    pub(super) fn multiply_matrix<const N: usize>(
        &mut self,
        rows: [[&IBig; 2]; 2],
        columns: [[&IBig; 2]; N],
    ) -> CalcResult<[[IBig; 2]; N]> {
        let size = |vectors: &[[&IBig; 2]]| {
            vectors.as_flattened().iter().fold(0, |most, it| bits(it).max(most))
        };
        let (first, second) = (size(&rows), size(&columns));
        if first.min(second) >= MIN_MATRIX_FFT_WORDS * WORD_BITS
            && let Some((fft, shape)) = self.fft(first + second + 1, 2, 4 + 4 * N)?
        {
            let mut forward =
                |it: &IBig| fft.forward(shape, words(it), it.sign() == Sign::Negative);
            let rows = rows.map(|row| row.map(&mut forward));
            let columns = columns.map(|column| column.map(&mut forward));
            let products = columns.each_ref().map(|[x, y]| {
                rows.each_ref().map(|[a, b]| fft.sum_of_products(shape, &[[a, x], [b, y]]))
            });
            rows.into_iter().chain(columns).flatten().for_each(|spectrum| fft.recycle(spectrum));
            if products.as_flattened().iter().all(Option::is_some) {
                return Ok(products.map(|pair| pair.map(|it| it.map(signed).unwrap_or_default())));
            }
        }
        let mut products = array::from_fn(|_| [IBig::ZERO, IBig::ZERO]);
        for (product, [x, y]) in products.iter_mut().zip(columns) {
            for (entry, [a, b]) in product.iter_mut().zip(rows) {
                *entry = self.multiply(a, x)? + self.multiply(b, y)?;
            }
        }
        Ok(products)
    }

    /// The exponent must not be negative.
    pub(in crate::adic) fn power(&mut self, base: &IBig, exponent: &IBig) -> CalcResult<IBig> {
        if bits(base) <= 1 || exponent.is_zero() {
            let is_odd = exponent.bit(0);
            return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(is_odd) }));
        }
        let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
        if exponent > 3 {
            self.check_product_memory(log2(base) * exponent as f64)?;
        }
        // The twos of a short base become a shift.
        let twos = base.trailing_zeros().filter(|_| words(base).len() == 1).unwrap_or(0);
        let power = match twos {
            0 => self.nonzero_power(base, exponent)?,
            _ => self.nonzero_power(&(base >> twos), exponent)? << (twos * exponent),
        };
        self.charge(words(&power).len()).map(|()| power)
    }

    fn nonzero_power(&mut self, base: &IBig, exponent: usize) -> CalcResult<IBig> {
        if exponent == 1 || base.is_one() {
            return self.copy(base);
        }
        if let Some(power) = i64::try_from(base).ok().and_then(|base| {
            let exponent = u32::try_from(exponent).ok().filter(|&it| it < i128::BITS)?;
            i128::from(base).checked_pow(exponent)
        }) {
            return Ok(power.into());
        }
        let root = if exponent < 4 { base } else { &self.nonzero_power(base, exponent / 2)? };
        let square = self.multiply(root, root)?;
        if exponent % 2 == 1 { self.multiply(&square, base) } else { Ok(square) }
    }
}

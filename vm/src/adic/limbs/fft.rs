//! Multiplication by floating-point FFT.
//!
//! A number is cut into balanced digits of about 16 bits, the coefficients of a polynomial. The
//! product modulo X^2n + 1 is computed as one modulo X^n - i (a right-angle convolution), which
//! takes complex transforms of length n.
//!
//! The digit width follows from Percival's worst-case bound on the rounding error ("Rapid
//! multiplication modulo the sum and difference of highly composite numbers"). That bound is
//! proved for a radix-2 transform, so every coefficient is also checked to be close to an integer.

use std::f64::consts::FRAC_PI_2;
use std::sync::Arc;

use dashu_int::Word;
use hashbrown::HashMap;
#[cfg(not(target_family = "wasm"))]
use rustfft::FftPlannerAvx as Planner;
#[cfg(target_family = "wasm")]
use rustfft::FftPlannerWasmSimd as Planner;
use rustfft::num_complex::Complex64;

use super::linear::WORD_BITS;

/// Longer transforms take too long between polls.
const MAX_POINTS: usize = 1 << 20;

/// The memory per point that an operation may leave in plans and buffers, with room to spare.
const BYTES_PER_POINT: u64 = 1 << 10;

/// Buffers of up to this length are kept for reuse.
const MAX_POOLED_POINTS: usize = 1 << 18;

/// The largest distance from an integer that a coefficient may have.
const MAX_ERROR: f64 = 0.125;

/// The length of a transform, and the width of its digits.
#[derive(Clone, Copy)]
pub(in crate::adic) struct FftShape {
    points: usize,
    digit_bits: usize,
}

impl FftShape {
    /// The shortest transform for a sum of `terms` products, each of factors whose bit lengths add
    /// up to at most `bits`.
    pub(in crate::adic) fn new(bits: usize, terms: usize) -> Option<Self> {
        let octaves = (4..).map(|shift| [8, 9, 10, 12].map(|length: usize| length << shift));
        octaves.flatten().take_while(|&points| points <= MAX_POINTS).find_map(|points| {
            // Each factor has one more digit for its last carry, and one for rounding up.
            let digit_bits = bits.div_ceil(2 * points - 4).max(2);
            // The error is below 13 log2(n) ε |x| |y|, where the norms multiply to at most n 4^b / 4.
            let error = 13 * (points.ilog2() as u128 + 1) * (terms * points) as u128;
            (digit_bits <= 20 && error << (2 * digit_bits - 2) < 1 << 52)
                .then_some(Self { points, digit_bits })
        })
    }

    pub(in crate::adic) fn bytes(self) -> u64 {
        self.points as u64 * BYTES_PER_POINT
    }

    /// Of one transform, in word products.
    pub(in crate::adic) fn work(self) -> usize {
        self.points * self.points.ilog2() as usize / 2
    }
}

/// The transform of a number.
pub(in crate::adic) struct Spectrum(Vec<Complex64>);

struct Plan {
    transform: Arc<dyn rustfft::Fft<f64>>,
    /// The first n powers of the n-th root of i.
    weights: Vec<Complex64>,
}

impl Plan {
    fn new(planner: &mut Planner<f64>, points: usize) -> Self {
        const FINE: usize = 128;
        let root = |index: usize| Complex64::cis(FRAC_PI_2 * index as f64 / points as f64);
        let fine: Vec<_> = (0..FINE).map(root).collect();
        let mut weights = Vec::with_capacity(points + FINE);
        for coarse in (0..points).step_by(FINE).map(root) {
            weights.extend(fine.iter().map(|fine| coarse * fine));
        }
        weights.truncate(points);
        Self { transform: planner.plan_fft_forward(points), weights }
    }
}

/// Plans and buffers, kept between products.
pub(in crate::adic) struct Fft {
    planner: Planner<f64>,
    plans: HashMap<usize, Plan>,
    pool: Vec<Vec<Complex64>>,
    scratch: Vec<Complex64>,
    bytes: Vec<u8>,
}

impl Fft {
    /// `None` on a processor without AVX and FMA or WebAssembly's SIMD, where the transform would gain little.
    pub(in crate::adic) fn new() -> Option<Self> {
        Some(Self {
            planner: Planner::new().ok()?,
            plans: HashMap::new(),
            pool: Vec::new(),
            scratch: Vec::new(),
            bytes: Vec::new(),
        })
    }

    /// Makes the plan for a shape, and returns an empty buffer for it.
    fn prepare(&mut self, FftShape { points, .. }: FftShape) -> Vec<Complex64> {
        if !self.plans.contains_key(&points) {
            // A growing number passes through every length, and the planner forgets none.
            if self.plans.keys().sum::<usize>() > 2 * MAX_POINTS {
                *self = Self::new().expect("the processor has not changed");
            }
            let plan = Plan::new(&mut self.planner, points);
            let scratch = plan.transform.get_inplace_scratch_len().max(self.scratch.len());
            self.scratch.resize(scratch, Complex64::ZERO);
            self.plans.insert(points, plan);
        }
        let mut buffer = self.pool.pop().unwrap_or_default();
        buffer.clear();
        buffer.reserve_exact(points);
        buffer
    }

    pub(in crate::adic) fn recycle(&mut self, Spectrum(buffer): Spectrum) {
        if buffer.capacity() <= MAX_POOLED_POINTS {
            self.pool.push(buffer);
        }
    }

    pub(in crate::adic) fn forward(
        &mut self,
        shape @ FftShape { points, digit_bits }: FftShape,
        words: &[Word],
        is_negative: bool,
    ) -> Spectrum {
        let mut buffer = self.prepare(shape);
        let (Plan { transform, weights }, bytes) = (&self.plans[&points], &mut self.bytes);
        bytes.clear();
        bytes.push(0);
        bytes.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        bytes.extend([0; 8]);

        // Booth recoding: a digit is its bits as a signed number, plus the bit below them.
        let sign = if is_negative { -1.0 } else { 1.0 };
        let digit = |index: usize| {
            let start = index * digit_bits + 7;
            let window = bytes[start / 8..].first_chunk().map_or(0, |&it| u32::from_le_bytes(it));
            let window = window >> (start % 8);
            let field = (window << (31 - digit_bits)) as i32 >> (32 - digit_bits);
            sign * f64::from(field + (window & 1) as i32)
        };
        let count = (8 * size_of_val(words) / digit_bits + 1).min(2 * points);
        let (both, real) = (count.saturating_sub(points), count.min(points));
        let pair = |index: usize| Complex64::new(digit(index), digit(index + points));
        buffer.extend((0..both).zip(weights).map(|(index, weight)| weight * pair(index)));
        buffer.extend((both..real).zip(&weights[both..]).map(|(index, it)| it * digit(index)));
        buffer.resize(points, Complex64::ZERO);
        transform.process_with_scratch(&mut buffer, &mut self.scratch);
        Spectrum(buffer)
    }

    /// The sum of the products, in two's complement with a top word of all zeros or all ones.
    /// `None` if the rounding error is too large to trust.
    pub(in crate::adic) fn sum_of_products(
        &mut self,
        shape @ FftShape { points, digit_bits }: FftShape,
        terms: &[[&Spectrum; 2]],
    ) -> Option<Vec<Word>> {
        let mut buffer = self.prepare(shape);
        let Plan { transform, weights } = &self.plans[&points];
        // The inverse transform is the forward one between two conjugations.
        for [Spectrum(left), Spectrum(right)] in terms {
            let products = left.iter().zip(right).map(|(x, y)| (x * y).conj());
            if buffer.is_empty() {
                buffer.extend(products);
            } else {
                buffer.iter_mut().zip(products).for_each(|(sum, product)| *sum += product);
            }
        }
        transform.process_with_scratch(&mut buffer, &mut self.scratch);

        // Adding this rounds to an integer, and leaves it in the low bits of the mantissa.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        let (scale, mut is_close) = (1.0 / points as f64, true);
        for (point, weight) in buffer.iter_mut().zip(weights) {
            let exact = (*point * weight).conj() * scale;
            *point = Complex64::new(exact.re + ROUNDER, exact.im + ROUNDER);
            is_close &= (point.re - ROUNDER - exact.re).abs() < MAX_ERROR;
            is_close &= (point.im - ROUNDER - exact.im).abs() < MAX_ERROR;
        }

        let mut words = Vec::with_capacity(2 * points * digit_bits / WORD_BITS + 8);
        let (mut carry, mut pending, mut pending_bits): (i64, Word, usize) = (0, 0, 0);
        let mut push = |rounded: f64| {
            carry += rounded.to_bits().wrapping_sub(ROUNDER.to_bits()) as i64;
            let digit = carry as Word & ((1 << digit_bits) - 1);
            carry >>= digit_bits;
            pending |= digit << pending_bits;
            pending_bits += digit_bits;
            if pending_bits >= WORD_BITS {
                words.push(pending);
                pending_bits -= WORD_BITS;
                pending = digit >> (digit_bits - pending_bits);
            }
        };
        buffer.iter().for_each(|point| push(point.re));
        buffer.iter().for_each(|point| push(point.im));
        // Zero coefficients flush the carry, and then extend its sign over a whole word.
        (0..(64 + 2 * WORD_BITS).div_ceil(digit_bits)).for_each(|_| push(ROUNDER));
        self.recycle(Spectrum(buffer));
        is_close.then_some(words)
    }
}

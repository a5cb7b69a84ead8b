//! The limits that an operation runs under, and the caches that outlive it.
//!
//! An operation checks that its result can fit before computing it, and charges for its work so
//! that the host is polled regularly. A big-integer library call cannot be interrupted, so a long
//! one runs on a worker thread, which is abandoned if the run ends first. WebAssembly has
//! no threads, so there the call blocks.

use std::borrow::Borrow;
use std::cell::{Cell, OnceCell};
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use dashu_int::{IBig, Word};
use hashbrown::HashMap;

use super::error::{CalcError, CalcResult};
use super::limbs::Fft;
use crate::allocation;

/// Work is counted in word products, each about a nanosecond.
const WORK_PER_POLL: u64 = 1 << 22;
/// Jobs of this much work or more run on a worker thread.
const MIN_THREAD_WORK: u64 = 1 << 25;
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// An allocation up to this size always succeeds, and the next collection accounts for it.
const UNCHECKED_BYTES: u64 = 1 << 12;
/// dashu cannot report a failed allocation, so from this size the allocator is asked first.
const PROBED_BYTES: u64 = 1 << 21;
/// Bits and digits are counted in `usize`, and a few such counts must add up without overflow.
/// Only a 32-bit target can come near this size.
const MAX_OPERATION_BYTES: u64 = usize::MAX as u64 / 64;

/// A long product or quotient needs this many times its own size while it is computed.
pub(super) const SCRATCH: usize = 3;

/// The system allocator's overhead per block.
pub(super) const MALLOC_OVERHEAD: usize = 16;

/// Running totals for the profiler.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct NumberCosts {
    /// Big-number arithmetic, in word products or the like.
    pub(crate) work: u64,
    /// Digits computed for streams and for i.
    pub(crate) digits: u64,
    /// Of lists that could not be extended in place.
    pub(crate) copied_bytes: u64,
}

/// A number modulo 5^`digits`.
#[derive(Clone, Default)]
pub(super) struct Residue {
    pub(super) value: IBig,
    pub(super) digits: usize,
}

/// A real constant times 2^`precision`.
#[derive(Default)]
pub(super) struct FixedPoint {
    pub(super) value: IBig,
    pub(super) precision: usize,
}

/// A number that may be divided by many times.
pub(super) struct Divisor {
    pub(super) value: IBig,
    pub(super) is_used: Cell<bool>,
    /// Computed on the second long division.
    pub(super) reciprocal: OnceCell<IBig>,
}

/// Recently used powers of five, by exponent. It is cleared when it grows too large.
#[derive(Default)]
pub(super) struct PowerCache {
    /// The powers below `INDEXED`, which are never cleared.
    short: Vec<Option<Rc<Divisor>>>,
    powers: HashMap<usize, Rc<Divisor>>,
    total_digits: usize,
    max_exponent: usize,
}

impl PowerCache {
    /// The capacity, as a multiple of the largest power. One power and the squares that it was
    /// built from take twice its size.
    const CAPACITY_FACTOR: usize = 8;
    const SPARE_DIGITS: usize = 1 << 20;
    const INDEXED: usize = 1 << 10;

    #[inline]
    pub(super) fn get(&self, exponent: usize) -> Option<&Rc<Divisor>> {
        match self.short.get(exponent) {
            Some(power) => power.as_ref(),
            None => self.powers.get(&exponent),
        }
    }

    pub(super) fn insert(&mut self, exponent: usize, power: Rc<Divisor>) {
        if exponent < Self::INDEXED {
            self.short.resize(self.short.len().max(exponent + 1), None);
            self.short[exponent] = Some(power);
            return;
        }
        self.max_exponent = self.max_exponent.max(exponent);
        self.total_digits += exponent;
        if self.total_digits > Self::SPARE_DIGITS + Self::CAPACITY_FACTOR * self.max_exponent {
            self.powers.clear();
            (self.total_digits, self.max_exponent) = (exponent, exponent);
        }
        self.powers.insert(exponent, power);
    }
}

/// State that persists between operations. It does not count against the memory limit.
#[derive(Default)]
pub(super) struct Caches {
    work_since_poll: u64,
    pub(super) costs: NumberCosts,
    pub(super) powers: PowerCache,
    /// The digits of i computed so far.
    pub(super) i: Residue,
    /// The digits of i that were last asked for.
    pub(super) short_i: Residue,
    /// Approximations of e and π.
    pub(super) reals: [FixedPoint; 2],
    /// Created on first use. `None` inside means that the processor lacks the instructions.
    pub(super) fft: OnceCell<Option<Box<Fft>>>,
    /// The output buffer of the linear kernels.
    pub(super) scratch: Vec<Word>,
}

/// Called during long operations. `Break` cancels the operation.
pub(super) type Poll<'a> = &'a mut dyn FnMut() -> ControlFlow<()>;

pub(super) struct Context<'a> {
    poll: Poll<'a>,
    /// The bytes left under the memory limit.
    available: u64,
    pub(super) caches: &'a mut Caches,
}

impl<'a> Context<'a> {
    #[inline]
    pub(super) fn new(poll: Poll<'a>, available: u64, caches: &'a mut Caches) -> Self {
        Self { poll, available, caches }
    }

    /// Fails unless this many bytes fit under the memory limit.
    #[inline]
    pub(super) fn check_memory(&self, bytes: u64) -> CalcResult<()> {
        match bytes {
            ..=UNCHECKED_BYTES => Ok(()),
            _ if bytes > self.available => Err(CalcError::MemoryLimit),
            MAX_OPERATION_BYTES.. => Err(CalcError::OutOfMemory),
            PROBED_BYTES.. => Ok(allocation::probe(bytes.saturating_mul(2))?),
            _ => Ok(allocation::check()?),
        }
    }

    pub(super) fn available_bytes(&self) -> u64 {
        self.available
    }

    /// Checks for a number of this many bits that is computed by long multiplication.
    pub(super) fn check_product_memory(&self, bits: f64) -> CalcResult<()> {
        self.check_memory((bits / 8.0 * SCRATCH as f64) as u64)
    }

    /// Accounts for memory that stays allocated for the rest of the operation.
    #[inline]
    pub(super) fn reserve_memory(&mut self, bytes: usize) -> CalcResult<()> {
        self.available = self.available.checked_sub(bytes as u64).ok_or(CalcError::MemoryLimit)?;
        Ok(())
    }

    /// Counts work, and polls when enough has built up.
    #[inline]
    pub(super) fn charge(&mut self, work: usize) -> CalcResult<()> {
        self.caches.work_since_poll += work as u64;
        self.caches.costs.work += work as u64;
        if self.caches.work_since_poll < WORK_PER_POLL { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> CalcResult<()> {
        self.caches.work_since_poll = 0;
        if (self.poll)().is_break() { Err(CalcError::Cancelled) } else { Ok(()) }
    }

    pub(super) fn count_stream_digits(&mut self, digits: usize) {
        self.caches.costs.digits += digits as u64;
    }

    pub(super) fn note_copy(&mut self, bytes: usize) {
        self.caches.costs.copied_bytes += bytes as u64;
    }

    /// Runs an uninterruptible job of about `work`, on a worker thread if it is long.
    #[inline]
    pub(super) fn run<I, T: Send + 'static>(
        &mut self,
        work: usize,
        (left, right): (&I, &I),
        job: fn(&I, &I) -> T,
    ) -> CalcResult<T>
    where
        I: ToOwned + ?Sized + 'static,
        I::Owned: Send,
    {
        self.charge(work.min(u32::MAX as usize))?;
        if (work as u64) < MIN_THREAD_WORK || cfg!(target_family = "wasm") {
            return Ok(job(left, right));
        }
        let (left, right) = (left.to_owned(), right.to_owned());
        self.run_on_thread(Box::new(move || job(left.borrow(), right.borrow())))
    }

    #[cold]
    fn run_on_thread<T: Send + 'static>(
        &mut self,
        job: Box<dyn FnOnce() -> T + Send>,
    ) -> CalcResult<T> {
        let (sender, result) = mpsc::channel();
        let send = move || sender.send(job()).is_ok();
        thread::Builder::new().spawn(send).map_err(|_| CalcError::OutOfMemory)?;
        loop {
            match result.recv_timeout(POLL_INTERVAL) {
                Ok(result) => return Ok(result),
                Err(RecvTimeoutError::Timeout) => self.poll()?,
                Err(RecvTimeoutError::Disconnected) => return Err(CalcError::OutOfMemory),
            }
        }
    }
}

//! A global allocator that has a limit, and that never fails a caller who could not handle it.
//!
//! A shortage goes through three stages:
//! 1. A [`fallible`] allocation fails, and its caller ends the run cleanly.
//! 2. Any other is served from a margin over the limit, or by giving the system back a reserve.
//!    [`check`] then fails, so the run ends cleanly at its next poll.
//! 3. When that is used up too, the handler of [`on_exhaustion`] ends the process.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicPtr};

use super::AllocError;

/// The bytes that may be allocated over the limit, until the next poll.
const MARGIN: isize = 8 << 20;
const RESERVE: Layout = Layout::new::<[u8; 4 << 20]>();
/// A thread adds to the total only in steps of this many bytes, because atomic updates are slow.
const BATCH: usize = 1 << 16;
/// What the system's allocator adds to each block.
const OVERHEAD: isize = 16;

static USED: AtomicIsize = AtomicIsize::new(0);
static LIMIT: AtomicIsize = AtomicIsize::new(isize::MAX);
static RESERVED: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static IS_RESERVE_SPENT: AtomicBool = AtomicBool::new(false);
static HANDLER: OnceLock<fn(AllocError) -> !> = OnceLock::new();

/// What a thread has allocated, less what it has freed, since it last updated the total.
struct Uncounted(Cell<isize>);

impl Drop for Uncounted {
    fn drop(&mut self) {
        USED.fetch_add(self.0.get(), Relaxed);
    }
}

thread_local! {
    static UNCOUNTED: Uncounted = const { Uncounted(Cell::new(0)) };
    /// Within [`fallible`], the reason to give for a failure.
    static FAILURE: Cell<Option<AllocError>> = const { Cell::new(None) };
}

/// Sets how the process ends when memory is exhausted. The handler must not allocate.
pub fn on_exhaustion(handler: fn(AllocError) -> !) {
    HANDLER.get_or_init(|| handler);
}

/// Allows so many bytes more than are in use now, and takes the reserve from the system.
pub fn set_limit(bytes: u64) {
    LIMIT.store(USED.load(Relaxed).saturating_add(bytes.try_into().unwrap_or(isize::MAX)), Relaxed);
    if RESERVED.load(Relaxed).is_null() {
        // SAFETY: the layout is not empty.
        RESERVED.store(unsafe { System.alloc(RESERVE) }, Relaxed);
    }
    IS_RESERVE_SPENT.store(false, Relaxed);
}

/// Fails if the margin or the reserve is in use.
#[inline]
pub fn check() -> Result<(), AllocError> {
    if IS_RESERVE_SPENT.load(Relaxed) {
        Err(AllocError::System)
    } else if USED.load(Relaxed) > LIMIT.load(Relaxed) {
        Err(AllocError::Limit)
    } else {
        Ok(())
    }
}

/// For a thread that could not be started. It returns only if no handler has been set.
pub fn refused_by_system() {
    exhausted(AllocError::System);
}

/// Runs `work`, all of whose allocations must be able to fail, as `try_reserve` is.
pub(crate) fn fallible<T, E>(work: impl FnOnce() -> Result<T, E>) -> Result<T, AllocError> {
    FAILURE.set(Some(AllocError::System));
    let result = work();
    let reason = FAILURE.take();
    result.map_err(|_| reason.unwrap_or(AllocError::System))
}

fn exhausted(error: AllocError) {
    HANDLER.get().inspect(|handler| handler(error));
}

/// Counts bytes, which are negative if they are freed. Returns the total, if that has been updated.
#[inline]
fn count(bytes: isize) -> Option<isize> {
    let batch = UNCOUNTED.try_with(|Uncounted(uncounted)| {
        let sum = uncounted.get().wrapping_add(bytes);
        uncounted.set(if sum.unsigned_abs() < BATCH { sum } else { 0 });
        sum.wrapping_sub(uncounted.get())
    });
    let batch = batch.unwrap_or(bytes);
    (batch != 0).then(|| USED.fetch_add(batch, Relaxed).saturating_add(batch))
}

/// Calls `allocate` for so many more bytes, if the limit allows.
#[inline]
fn grow(bytes: isize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let is_allowed = count(bytes)
        .is_none_or(|total| bytes <= 0 || total <= LIMIT.load(Relaxed) || may_exceed(total));
    let block = if is_allowed { allocate() } else { ptr::null_mut() };
    if block.is_null() { recover(bytes, &allocate) } else { block }
}

#[cold]
fn may_exceed(total: isize) -> bool {
    if FAILURE.get().is_some() {
        FAILURE.set(Some(AllocError::Limit));
        return false;
    }
    if total - LIMIT.load(Relaxed) > MARGIN {
        exhausted(AllocError::Limit);
    }
    true
}

#[cold]
fn recover(bytes: isize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    let mut block = ptr::null_mut();
    if FAILURE.get().is_none() {
        let reserve = RESERVED.swap(ptr::null_mut(), Relaxed);
        if !reserve.is_null() {
            IS_RESERVE_SPENT.store(true, Relaxed);
            // SAFETY: it was allocated with this layout, and the swap has made it ours alone.
            unsafe { System.dealloc(reserve, RESERVE) };
            block = allocate();
        }
        if block.is_null() {
            exhausted(AllocError::System);
        }
    }
    if block.is_null() {
        count(bytes.wrapping_neg());
    }
    block
}

pub struct LimitedAllocator;

fn size_with_overhead(layout: Layout) -> isize {
    (layout.size() as isize).saturating_add(OVERHEAD)
}

// SAFETY: every block comes from the system's allocator, and goes back to it, with the caller's
// layout. A failed call has no effect, so it can be repeated. Nothing here unwinds or allocates.
unsafe impl GlobalAlloc for LimitedAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is passed on.
        grow(size_with_overhead(layout), || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's contract is passed on.
        grow(size_with_overhead(layout), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's contract is passed on.
        grow(size as isize - layout.size() as isize, || unsafe {
            System.realloc(block, layout, size)
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-size_with_overhead(layout));
        // SAFETY: the caller's contract is passed on.
        unsafe { System.dealloc(block, layout) }
    }
}

//! What happens when memory runs short.
//!
//! The driver counts the program's data exactly. All else, such as compiling and decoding, is
//! covered by a global allocator that a command may install. Without it, nothing here has an effect
//! beyond reporting a failure of the system's allocator.

#[allow(unsafe_code)]
mod allocator;

use std::hint::black_box;

pub(crate) use self::allocator::fallible;
pub use self::allocator::{LimitedAllocator, check, on_exhaustion, refused_by_system, set_limit};

/// Why memory could not be had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AllocError {
    /// The run would exceed its memory limit.
    Limit,
    /// The system refused the memory.
    System,
}

/// Checks that so many bytes could be allocated, for work that cannot handle a failure itself.
pub(crate) fn probe(bytes: u64) -> Result<(), AllocError> {
    let (mut room, bytes) = (Vec::<u8>::new(), bytes.try_into().unwrap_or(usize::MAX));
    fallible(|| black_box(&mut room).try_reserve_exact(bytes))
}

//! Asic's 5-adic integers and its lists of them.
//!
//! A number is an immediate in a register (a [`Small`] integer, or a short fraction or Gaussian
//! integer), an exact number on the heap (word-sized or big), or a lazily evaluated stream of
//! digits. Every exact result is stored in the smallest representation that holds it.
//!
//! Each layer uses only those below it:
//!
//! | layer | job |
//! |---|---|
//! | `inspector` | showing values to a debugger |
//! | `tables` | `#f(..)`, which applies a user function digit by digit |
//! | `lists` | building and indexing lists, endless ones included |
//! | `calculator` | the operators, comparison and text conversion on `Value`s |
//! | `heap` | the objects that a `Value` can refer to, and their collector |
//! | `exact` | fractions, a + bi, roots, e and π |
//! | `integer` | big-integer algorithms |
//! | `context` | the time and memory limits, and caches that outlive an operation |
//! | `limbs` | kernels on slices of words, the FFT among them |
//! | `value` and the other files | `Value`, `Small`, numerals, notations and errors |
//! | `word` | arithmetic on word-sized integers, fractions and Gaussian integers |

#![forbid(unsafe_code)]

mod calculator;
mod context;
mod error;
mod exact;
mod heap;
mod inspector;
mod integer;
mod limbs;
mod lists;
mod notation;
mod numeral;
mod operators;
mod small;
mod tables;
mod value;
mod word;

pub(crate) use calculator::Calculator;
pub(crate) use error::CalcError;
pub use error::{MAX_ENDLESS_ARMS, NumberError};
pub use heap::ENDLESS;
pub(crate) use heap::Heap;
#[cfg(jit)]
pub(crate) use heap::{Buffer, SmallTable};
pub(crate) use inspector::Inspector;
pub use inspector::{InspectError, Length, NumberView};
pub use lists::Mark;
pub use notation::Notation;
pub use numeral::{Numeral, NumeralError};
pub use operators::{Operator, Unary};
pub use small::Small;
pub(crate) use value::Value;

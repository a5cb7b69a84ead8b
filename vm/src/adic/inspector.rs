//! Shows numbers and lists to a debugger.
//!
//! Showing a stream computes its digits, and showing an endless list makes its members. That is
//! done on a copy of the heap, so that looking cannot change a run's memory use or its errors.

use std::cell::{OnceCell, RefCell};
use std::ops::ControlFlow;

use super::calculator::Calculator;
use super::error::{CalcError, CalcResult, NumberError};
use super::heap::{ENDLESS, Heap};
use super::notation::Notation;
use super::value::Value;

/// Each is a few milliseconds of work. A debugger must answer, however large the number.
const MAX_POLLS: u32 = 250;
const MAX_NEW_BYTES: u64 = 256 << 20;

/// Looks at the numbers of a stopped run.
pub(crate) struct Inspector {
    /// Made when a value first needs it.
    copy: OnceCell<RefCell<Heap>>,
    digits: usize,
}

/// A number or a list.
#[derive(Clone, Copy)]
pub struct NumberView<'a> {
    heap: &'a Heap,
    inspector: &'a Inspector,
    value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// A number is a list of one.
    Finite(u64),
    Endless,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InspectError {
    #[error("too large to show")]
    TooLarge,
    /// The program would fail in this way if it asked for the value.
    #[error(transparent)]
    Number(NumberError),
}

impl Inspector {
    /// It shows so many digits of a stream.
    pub(crate) fn new(digits: usize) -> Self {
        Self { copy: OnceCell::new(), digits }
    }

    /// To be called before the heap changes.
    pub(crate) fn forget(&mut self) {
        self.copy.take();
    }

    pub(crate) fn view<'a>(&'a self, heap: &'a Heap, value: Value) -> NumberView<'a> {
        NumberView { heap, inspector: self, value }
    }
}

impl NumberView<'_> {
    fn calculate<T>(
        self,
        work: impl FnOnce(&mut Calculator<'_>) -> CalcResult<T>,
    ) -> Result<T, InspectError> {
        let empty = RefCell::default();
        let heap = match self.value.slot() {
            Some(_) => self.inspector.copy.get_or_init(|| RefCell::new(self.heap.copy())),
            None => &empty,
        };
        let (mut heap, mut polls) = (heap.borrow_mut(), 0..MAX_POLLS);
        let mut poll =
            || polls.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()));
        let allowance = heap.objects.bytes() + MAX_NEW_BYTES;
        let mut calculator =
            Calculator::new(&mut heap, allowance, self.inspector.digits, &mut poll);
        work(&mut calculator).map_err(|error| match error {
            CalcError::Number(error) => InspectError::Number(*error),
            CalcError::MemoryLimit | CalcError::OutOfMemory | CalcError::Cancelled => {
                InspectError::TooLarge
            }
        })
    }

    pub fn length(self) -> Length {
        // A member that has been computed is only in the copy.
        let length = match self.inspector.copy.get() {
            Some(copy) => copy.borrow().objects.length(self.value),
            None => self.heap.objects.length(self.value),
        };
        if length == ENDLESS { Length::Endless } else { Length::Finite(length as u64) }
    }

    /// The position must be less than the length.
    pub fn member(self, position: u64) -> Result<Self, InspectError> {
        let position = i64::try_from(position).map_err(|_| InspectError::TooLarge)?;
        let value = self.calculate(|calculator| calculator.item(self.value, position))?;
        Ok(Self { value, ..self })
    }

    /// Whether a number is exact, and not a stream.
    pub fn is_exact(self) -> bool {
        self.value.is_exact()
    }

    /// A number as `print` writes it.
    pub fn text(self, notation: Notation) -> Result<String, InspectError> {
        let line = self.calculate(|calculator| calculator.format_line(self.value, notation))?;
        Ok(String::from_utf8_lossy(line.trim_ascii_end()).into_owned())
    }
}

//! What an operation on numbers needs from outside the machine.

use crate::adic::Numeral;
use crate::host::{Host, Settings};

pub(crate) struct NumberEnvironment<'a> {
    pub(crate) host: &'a mut dyn Host,
    pub(crate) settings: &'a Settings,
    pub(crate) numerals: &'a [Numeral],
    /// How large the heap of numbers may grow.
    pub(crate) allowance: u64,
}

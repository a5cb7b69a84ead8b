//! The optimisation level.

/// `-O0` or `-O2`. A program's results are the same at both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimization {
    None,
    Full,
}

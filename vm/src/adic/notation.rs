//! The notations of `print` and `input`.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `2̄3`
    Macron,
    /// `2'3`
    Quote,
    /// `1/2`
    Decimal,
}

//! The chumsky error type for parsers that read tokens. Each language renders its own messages.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::input::Input;
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

/// The index of a token that the grammar does not allow, and the label of what it expected there.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnexpectedToken<L> {
    pub(crate) index: usize,
    pub(crate) expected: Option<L>,
}

/// Marks a grammar's own label type, to keep it apart from chumsky's `DefaultExpected`.
pub(crate) trait Label {}

impl<'a, I: Input<'a, Span = SimpleSpan>, L> Error<'a, I> for UnexpectedToken<L> {
    /// Of two errors at one position, the later comes from the rule that was not optional.
    fn merge(self, later: Self) -> Self {
        Self { expected: later.expected.or(self.expected), ..self }
    }
}

impl<'a, I: Input<'a, Span = SimpleSpan>, L> LabelError<'a, I, DefaultExpected<'a, I::Token>>
    for UnexpectedToken<L>
{
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, I::Token>>, span: SimpleSpan) -> Self {
        Self { index: span.start, expected: None }
    }
}

impl<'a, I: Input<'a, Span = SimpleSpan>, L: Label> LabelError<'a, I, L> for UnexpectedToken<L> {
    fn expected_found<E: IntoIterator<Item = L>>(
        expected: E,
        _: Option<MaybeRef<'a, I::Token>>,
        span: SimpleSpan,
    ) -> Self {
        Self { index: span.start, expected: expected.into_iter().next() }
    }

    fn label_with(&mut self, expected: L) {
        self.expected = Some(expected);
    }
}

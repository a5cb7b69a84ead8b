//! The grammar.
//!
//! White space may stand anywhere, so each token skips what follows it. An item with a mistake is
//! reported and stepped over, so that one go finds the mistakes in all the others too.

use std::num::NonZeroU64;

use auph_vm::arrows::{ArrowId, CellType, Effect, Sentinel, Side};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, Span};
use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::mistake::{Expected, Fault, SyntaxError};
use super::syntax::{Call, Definition, File, Form, Operation};

type Extra = extra::Err<SyntaxError>;

trait Rule<'a, Output>: Parser<'a, &'a str, Output, Extra> + Clone {}
impl<'a, Output, P: Parser<'a, &'a str, Output, Extra> + Clone> Rule<'a, Output> for P {}

pub(super) fn parse(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> File {
    let (parsed, errors) = items(file).parse(text).into_output_errors();
    diagnostics.extend(errors.into_iter().map(|mistake| mistake.into_diagnostic(text, file)));
    parsed.unwrap_or_default()
}

enum Item {
    Call(Option<Call>),
    Definition(Option<Box<Definition>>),
}

fn items<'a>(file: FileId) -> impl Rule<'a, File> {
    let stray_bracket = just(']').validate(|_, extra, emitter| {
        emitter.emit(SyntaxError::fault(extra.span(), Fault::StrayBracket));
        Item::Call(None)
    });
    let item = choice((
        body_item(file).map(Item::Call),
        definition(file).map(|definition| Item::Definition(definition.map(Box::new))),
        stray_bracket,
    ));
    let add = |mut file: File, item| {
        match item {
            Item::Call(call) => file.calls.extend(call),
            Item::Definition(definition) => file.definitions.extend(definition.map(|boxed| *boxed)),
        }
        file
    };
    space().map(|()| File::default()).foldl(item.then_ignore(space()).repeated(), add)
}

/// Anything that may stand in Quiver or in an `i` arrow. Only a correct call gives a value.
fn body_item<'a>(file: FileId) -> impl Rule<'a, Option<Call>> {
    let stray_text = none_of("[]").repeated().at_least(1).validate(|(), extra, emitter| {
        emitter.emit(SyntaxError::fault(extra.span(), Fault::StrayText));
        None
    });
    let false_comment = token('[')
        .then(digits())
        .then(token(':').labelled(Expected::ColonAfterId))
        .ignored()
        .recover_with(via_parser(broken_item()));
    choice((
        opening(Opening::Call).ignore_then(call(file)),
        opening(Opening::Comment).ignore_then(comment()).to(None),
        opening(Opening::FalseComment).ignore_then(false_comment).to(None),
        stray_text,
    ))
}

fn call<'a>(file: FileId) -> impl Rule<'a, Option<Call>> {
    let effect = choice((token('<').to(Effect::Plain), token('(').to(Effect::Dash)));
    let side = select! {
        'n' | 'N' => Side::North,
        'e' | 'E' => Side::East,
        's' | 'S' => Side::South,
        'w' | 'W' => Side::West,
    };
    let end = choice((
        side.map(Some).then_ignore(space()).then_ignore(close()),
        just(']').to(None).labelled(Expected::SideOrClose),
    ));
    token('[')
        .ignore_then(effect)
        .then_ignore(token(':').labelled(Expected::ColonAfterEffect))
        .then(id())
        .then(end)
        .map_with(move |((effect, arrow), side), extra| {
            Some(Call { effect, arrow: arrow?, side, span: span_in(file, extra.span()) })
        })
        .recover_with(via_parser(broken_item().to(None)))
}

fn definition<'a>(file: FileId) -> impl Rule<'a, Option<Definition>> {
    let body = body_item(file).then_ignore(space()).repeated();
    let body = space().to(Vec::new()).foldl(body, |mut calls, call| {
        calls.extend(call);
        calls
    });
    let looping = loop_head().map_with(with_end).then(body.clone()).then(just(']').or_not());
    let looping = looping.validate(|(((stop, end), body), close), extra, emitter| {
        if close.is_none() {
            let whole: SimpleSpan = extra.span();
            emitter.emit(SyntaxError::fault((whole.start..end).into(), Fault::OpenLoop));
        }
        (Some(Operation::Loop { stop: stop.unwrap_or(Sentinel::ZERO), body }), end)
    });
    let simple = operation().then_ignore(close()).map_with(with_end);
    // What follows a mistake may be the calls of an `i` arrow, which are no new mistakes.
    let broken = none_of("[]").repeated().to(None).map_with(with_end);
    let broken = broken.then_ignore(body).then_ignore(just(']').or_not());

    opening(Opening::Definition)
        .ignore_then(token('['))
        .ignore_then(id())
        .then_ignore(token(':'))
        .then(
            choice((looping, simple))
                .labelled(Expected::Operation)
                .recover_with(via_parser(broken)),
        )
        .map_with(move |(id, (operation, end)), extra| {
            let whole: SimpleSpan = extra.span();
            Some(Definition { id: id?, operation, span: Span::new(file, whole.start..end) })
        })
        .boxed()
}

fn with_end<'a, T>(
    value: T,
    extra: &mut chumsky::input::MapExtra<'a, '_, &'a str, Extra>,
) -> (T, usize) {
    (value, extra.span().end)
}

/// `i(STOP)`
fn loop_head<'a>() -> impl Rule<'a, Option<Sentinel>> {
    let stop = token('-').or_not().then(digits()).labelled(Expected::Stop);
    let stop = checked(stop, |(minus, digits)| {
        let magnitude = value_of(digits).map(i128::from).ok_or(Fault::StopOutOfRange)?;
        Sentinel::new(if minus.is_some() { -magnitude } else { magnitude })
            .ok_or(Fault::StopOutOfRange)
    });
    token('i').ignore_then(parenthesised(stop))
}

/// Every operation but `i`.
fn operation<'a>() -> impl Rule<'a, Option<Operation>> {
    let unsigned = |digits| value_of(digits).ok_or(Fault::TooLarge);
    let with_amount = |symbol, make: fn(u64) -> Operation| {
        token(symbol).ignore_then(checked(number(), move |digits| unsigned(digits).map(make)))
    };
    let with_divisor = |symbol, make: fn(NonZeroU64) -> Operation| {
        token(symbol).ignore_then(checked(number(), move |digits| {
            NonZeroU64::new(unsigned(digits)?).map(make).ok_or(Fault::ZeroDivisor)
        }))
    };
    let with_size = |symbol, signed| {
        token(symbol).ignore_then(checked(number(), move |digits| {
            let cell_type = value_of(digits).and_then(|bits| CellType::new(bits, signed));
            cell_type.map(Operation::Retype).ok_or(Fault::BadSize)
        }))
    };
    let with_form = |symbol, make: fn(Form) -> Operation| {
        let form =
            checked(digits().labelled(Expected::Form), move |digits| match value_of(digits) {
                Some(0) => Ok(make(Form::Character)),
                Some(1) => Ok(make(Form::Integer)),
                _ => Err(Fault::BadForm),
            });
        token(symbol).ignore_then(parenthesised(form)).then_ignore(space())
    };
    let setting = choice((
        with_amount('N', Operation::Resize),
        with_size('S', true),
        with_size('U', false),
        with_amount('s', Operation::SetSpeed),
        with_amount('n', Operation::SetVisible),
    ));
    choice((
        with_amount('+', Operation::Add),
        with_amount('-', Operation::Subtract),
        with_amount('*', Operation::Multiply),
        with_amount('^', Operation::Power),
        with_divisor('/', Operation::Divide),
        with_divisor('%', Operation::Remainder),
        with_amount('>', Operation::Right),
        with_amount('<', Operation::Left),
        with_form('I', Operation::Input),
        with_form('O', Operation::Output),
        with_amount('#', Operation::AddCell),
        token('!').ignore_then(setting.labelled(Expected::Setting)),
    ))
}

fn id<'a>() -> impl Rule<'a, Option<ArrowId>> {
    checked(digits().labelled(Expected::Id), |digits| {
        let is_short = digits.bytes().filter(u8::is_ascii_digit).count() <= 3;
        value_of(digits).filter(|_| is_short).and_then(ArrowId::new).ok_or(Fault::LongId)
    })
}

/// Reports what is well formed but not allowed, and lets the parse go on.
fn checked<'a, Raw, Value>(
    rule: impl Rule<'a, Raw>,
    check: impl Fn(Raw) -> Result<Value, Fault> + Clone,
) -> impl Rule<'a, Option<Value>> {
    rule.validate(move |raw, extra, emitter| {
        check(raw).map_err(|fault| emitter.emit(SyntaxError::fault(extra.span(), fault))).ok()
    })
}

fn parenthesised<'a, Output>(rule: impl Rule<'a, Output>) -> impl Rule<'a, Output> {
    let open = token('(').labelled(Expected::OpenParenthesis);
    rule.delimited_by(open, just(')').labelled(Expected::CloseParenthesis))
}

fn number<'a>() -> impl Rule<'a, &'a str> {
    digits().labelled(Expected::Number)
}

fn digits<'a>() -> impl Rule<'a, &'a str> {
    any().filter(char::is_ascii_digit).then(space()).repeated().at_least(1).to_slice()
}

/// `None` from 2^64 up.
fn value_of(digits: &str) -> Option<u64> {
    let append = |value: u64, digit: u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    digits.bytes().filter(u8::is_ascii_digit).try_fold(0, append)
}

fn close<'a>() -> impl Rule<'a, char> {
    just(']').labelled(Expected::Close)
}

fn token<'a>(character: char) -> impl Rule<'a, ()> {
    just(character).ignore_then(space())
}

/// Written out because it runs after every character, and must not pay for a failed match.
fn space<'a>() -> impl Rule<'a, ()> {
    custom(|input: &mut InputRef<'a, '_, &'a str, Extra>| {
        while input.peek().is_some_and(char::is_whitespace) {
            input.skip();
        }
        Ok(())
    })
}

/// Counts brackets rather than recursing, so that nesting has no limit.
fn comment<'a>() -> impl Rule<'a, ()> {
    custom(|input: &mut InputRef<'a, '_, &'a str, Extra>| {
        let start = input.cursor();
        let mut depth = 0_usize;
        while let Some(character) = input.next() {
            match character {
                '[' => depth += 1,
                ']' if depth == 1 => return Ok(()),
                ']' => depth -= 1,
                _ => {}
            }
        }
        let start = input.span_since(&start).start;
        input.emit(SyntaxError::fault((start..start + 1).into(), Fault::OpenComment));
        Ok(())
    })
}

/// From `[` to the next `]`, or up to the next `[`.
fn broken_item<'a>() -> impl Rule<'a, ()> {
    just('[').then(none_of("[]").repeated()).then(just(']').or_not()).ignored()
}

/// What a `[` opens, going by the characters after it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Opening {
    Call,
    Definition,
    /// Starts with a digit as a definition does, but has no colon.
    FalseComment,
    Comment,
}

impl Opening {
    fn of(text: &str) -> Option<Self> {
        let mut rest = text.strip_prefix('[')?.chars().filter(|next| !next.is_whitespace());
        Some(match rest.next() {
            Some('<' | '(') => Self::Call,
            Some('0'..='9') => match rest.find(|next| !next.is_ascii_digit()) {
                Some(':') => Self::Definition,
                _ => Self::FalseComment,
            },
            _ => Self::Comment,
        })
    }
}

/// Looks ahead, and takes nothing.
fn opening<'a>(wanted: Opening) -> impl Rule<'a, ()> {
    custom(move |input: &mut InputRef<'a, '_, &'a str, Extra>| {
        let here = input.cursor();
        match Opening::of(input.slice_from(&here..)) == Some(wanted) {
            true => Ok(()),
            false => Err(SyntaxError::unexpected(input.span_since(&here))),
        }
    })
}

fn span_in(file: FileId, span: SimpleSpan) -> Span {
    Span::new(file, span.into_range())
}

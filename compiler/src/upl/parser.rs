//! The parser.
//!
//! White space is allowed anywhere, so each token skips the white space after it. After an error
//! the parser recovers at the next item, so one run reports the errors in all items.

use std::num::NonZeroU64;

use auph_vm::arrows::{ArrowId, CellType, Effect, Sentinel};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::{FileId, Span};
use chumsky::input::InputRef;
use chumsky::prelude::*;

use super::ast::{Call, Definition, File, IoFormat, Operation};
use super::lexical::{ItemKind, comment_length, id_of, side_of, value_of};
use super::syntax_error::{Expected, SyntaxError, Violation};

type Extra = extra::Err<SyntaxError>;

trait Rule<'a, Output>: Parser<'a, &'a str, Output, Extra> + Clone {}
impl<'a, Output, P: Parser<'a, &'a str, Output, Extra> + Clone> Rule<'a, Output> for P {}

pub(super) fn parse(text: &str, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> File {
    let (parsed, errors) = items(file).parse(text).into_output_errors();
    diagnostics.extend(errors.into_iter().map(|error| error.into_diagnostic(text, file)));
    parsed.unwrap_or_default()
}

enum Item {
    Call(Option<Call>),
    Definition(Option<Box<Definition>>),
}

fn items<'a>(file: FileId) -> impl Rule<'a, File> {
    let stray_bracket = just(']').validate(|_, extra, emitter| {
        emitter.emit(SyntaxError::violation(extra.span(), Violation::StrayBracket));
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

/// An item of Quiver or of an `i` arrow's body. Only a valid call yields a value.
fn body_item<'a>(file: FileId) -> impl Rule<'a, Option<Call>> {
    let stray_text = none_of("[]").repeated().at_least(1).validate(|(), extra, emitter| {
        emitter.emit(SyntaxError::violation(extra.span(), Violation::StrayText));
        None
    });
    let missing_colon = token('[')
        .then(digits())
        .then(token(':').labelled(Expected::ColonAfterId))
        .ignored()
        .recover_with(via_parser(skip_item()));
    choice((
        plain_call(file).map(Some),
        item_of_kind(ItemKind::Call).ignore_then(call(file)),
        item_of_kind(ItemKind::Comment).ignore_then(comment()).to(None),
        item_of_kind(ItemKind::MissingColon).ignore_then(missing_colon).to(None),
        stray_text,
    ))
}

/// The fast path for a valid call with no white space inside, which is most of any program.
fn plain_call<'a>(file: FileId) -> impl Rule<'a, Call> {
    custom(move |input: &mut InputRef<'a, '_, &'a str, Extra>| {
        let here = input.cursor();
        let empty = input.span_since(&here);
        let call = match_plain_call(input.slice_from(&here..).as_bytes(), file, empty.start)
            .ok_or_else(|| SyntaxError::unexpected(empty))?;
        call.span.range().for_each(|_| input.skip());
        Ok(call)
    })
}

fn match_plain_call(text: &[u8], file: FileId, start: usize) -> Option<Call> {
    let (effect, rest) = match text {
        [b'[', b'<', b':', rest @ ..] => (Effect::Plain, rest),
        [b'[', b'(', b':', rest @ ..] => (Effect::Dash, rest),
        _ => return None,
    };
    let (digits, rest) = rest.split_at(rest.iter().take(4).position(|it| !it.is_ascii_digit())?);
    let id = digits.iter().map(|digit| u64::from(digit - b'0')).reduce(|id, digit| id * 10 + digit);
    let (side, rest) = match rest {
        [b']', rest @ ..] => (None, rest),
        [letter, b']', rest @ ..] => (Some(side_of(char::from(*letter))?), rest),
        _ => return None,
    };
    let span = Span::new(file, start..start + text.len() - rest.len());
    Some(Call { effect, arrow: ArrowId::new(id?)?, side, span })
}

fn call<'a>(file: FileId) -> impl Rule<'a, Option<Call>> {
    let effect = choice((token('<').to(Effect::Plain), token('(').to(Effect::Dash)));
    let side = chumsky::primitive::select(|letter, _| side_of(letter));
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
        .recover_with(via_parser(skip_item().to(None)))
}

fn definition<'a>(file: FileId) -> impl Rule<'a, Option<Definition>> {
    let body = body_item(file).then_ignore(space()).repeated();
    let body = space().to(Vec::new()).foldl(body, |mut calls, call| {
        calls.extend(call);
        calls
    });
    let loop_arrow = loop_head().map_with(with_end).then(body.clone()).then(just(']').or_not());
    let loop_arrow = loop_arrow.validate(|(((stop, end), body), close), extra, emitter| {
        if close.is_none() {
            let whole: SimpleSpan = extra.span();
            let last = body.last().map_or(end as u32, |call: &Call| call.span.end);
            emitter
                .emit(SyntaxError::violation((whole.start..end).into(), Violation::OpenLoop(last)));
        }
        (Some(Operation::Loop { stop: stop.unwrap_or(Sentinel::ZERO), body }), end)
    });
    let simple = operation().then_ignore(close()).map_with(with_end);
    // The rest of a broken definition may be an `i` arrow's body, whose calls are not errors.
    let broken = none_of("[]").repeated().to(None).map_with(with_end);
    let broken = broken.then_ignore(body).then_ignore(just(']').or_not());

    item_of_kind(ItemKind::Definition)
        .ignore_then(token('['))
        .ignore_then(id())
        .then_ignore(token(':'))
        .then(
            choice((loop_arrow, simple))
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
    let stop = token('-').or_not().then(digits()).labelled(Expected::Sentinel);
    let stop = validated(stop, |(minus, digits)| {
        let magnitude = value_of(digits).map(i128::from).ok_or(Violation::StopOutOfRange)?;
        Sentinel::new(if minus.is_some() { -magnitude } else { magnitude })
            .ok_or(Violation::StopOutOfRange)
    });
    token('i').ignore_then(parenthesised(stop))
}

/// Every operation but `i`.
fn operation<'a>() -> impl Rule<'a, Option<Operation>> {
    let unsigned = |digits| value_of(digits).ok_or(Violation::TooLarge);
    let with_amount = |symbol, make: fn(u64) -> Operation| {
        token(symbol).ignore_then(validated(number(), move |digits| unsigned(digits).map(make)))
    };
    let with_divisor = |symbol, make: fn(NonZeroU64) -> Operation| {
        token(symbol).ignore_then(validated(number(), move |digits| {
            NonZeroU64::new(unsigned(digits)?).map(make).ok_or(Violation::ZeroDivisor)
        }))
    };
    let with_size = |symbol, signed| {
        token(symbol).ignore_then(validated(number(), move |digits| {
            let cell_type = value_of(digits).and_then(|bits| CellType::new(bits, signed));
            cell_type.map(Operation::Retype).ok_or(Violation::BadSize)
        }))
    };
    let with_format = |symbol, make: fn(IoFormat) -> Operation| {
        let format =
            validated(digits().labelled(Expected::IoFormat), move |digits| {
                match value_of(digits) {
                    Some(0) => Ok(make(IoFormat::Character)),
                    Some(1) => Ok(make(IoFormat::Integer)),
                    _ => Err(Violation::BadFormat),
                }
            });
        token(symbol).ignore_then(parenthesised(format)).then_ignore(space())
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
        with_format('I', Operation::Input),
        with_format('O', Operation::Output),
        with_amount('#', Operation::AddCell),
        token('!').ignore_then(setting.labelled(Expected::Setting)),
    ))
}

fn id<'a>() -> impl Rule<'a, Option<ArrowId>> {
    validated(digits().labelled(Expected::Id), |digits| id_of(digits).ok_or(Violation::LongId))
}

/// Reports a value that parses but fails `check`, and continues parsing.
fn validated<'a, Raw, Value>(
    rule: impl Rule<'a, Raw>,
    check: impl Fn(Raw) -> Result<Value, Violation> + Clone,
) -> impl Rule<'a, Option<Value>> {
    rule.validate(move |raw, extra, emitter| {
        check(raw)
            .map_err(|violation| emitter.emit(SyntaxError::violation(extra.span(), violation)))
            .ok()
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

fn close<'a>() -> impl Rule<'a, char> {
    just(']').labelled(Expected::Close)
}

fn token<'a>(character: char) -> impl Rule<'a, ()> {
    just(character).ignore_then(space())
}

/// A custom parser, because it runs after every character and a failed match would build an error.
fn space<'a>() -> impl Rule<'a, ()> {
    custom(|input: &mut InputRef<'a, '_, &'a str, Extra>| {
        while input.peek().is_some_and(char::is_whitespace) {
            input.skip();
        }
        Ok(())
    })
}

fn comment<'a>() -> impl Rule<'a, ()> {
    custom(|input: &mut InputRef<'a, '_, &'a str, Extra>| {
        let here = input.cursor();
        let (start, rest) = (input.span_since(&here).start, input.slice_from(&here..));
        let length = comment_length(rest);
        rest[..length.unwrap_or(rest.len())].chars().for_each(|_| input.skip());
        if length.is_none() {
            input.emit(SyntaxError::violation((start..start + 1).into(), Violation::OpenComment));
        }
        Ok(())
    })
}

/// Error recovery: skips from `[` through the next `]`, or up to the next `[`.
fn skip_item<'a>() -> impl Rule<'a, ()> {
    just('[').then(none_of("[]").repeated()).then(just(']').or_not()).ignored()
}

/// Succeeds, without consuming input, if an item of this kind comes next.
fn item_of_kind<'a>(kind: ItemKind) -> impl Rule<'a, ()> {
    custom(move |input: &mut InputRef<'a, '_, &'a str, Extra>| {
        let here = input.cursor();
        match ItemKind::of(input.slice_from(&here..)) == Some(kind) {
            true => Ok(()),
            false => Err(SyntaxError::unexpected(input.span_since(&here))),
        }
    })
}

fn span_in(file: FileId, span: SimpleSpan) -> Span {
    Span::new(file, span.into_range())
}

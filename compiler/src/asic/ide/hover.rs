//! Hover: the values of numerals, what names stand for, and what operators do.

use auph_vm::adic::{Notation, Numeral, Operator, Unary};
use auph_vm::source::Span;

use super::comment_on;
use crate::asic::cardinality::{Cardinality, Subject};
use crate::asic::check::{self, Scope as CheckScope};
use crate::asic::hir::Program;
use crate::asic::lexer::{Delimiter, Token, Tokens};
use crate::asic::lines::{Line, lines};
use crate::front_end::has_error;
use crate::front_end::ide::{
    Block, Description, Hover, Mention, OutlineItem, Query, Scope, SymbolKind, TokenKind,
};
use crate::front_end::quoting::quoted;

pub(super) fn hover(query: &Query<'_>) -> Option<Hover> {
    let index = &query.current().index;
    let token = index.token_at(query.cursor.offset)?;
    let description = if let Some(mention) = index.mention_of(token.span) {
        describe_name(query, mention)
    } else if let Some(block) = index.block_of(token.span) {
        describe_if(query, block)
    } else {
        let word = lines(query.source(token.span), token.span.file).next()?;
        Description::new(match (token.kind, word.text.as_str()) {
            (TokenKind::Number, digits) => describe_numeral(digits)?,
            (TokenKind::Keyword | TokenKind::Operator | TokenKind::Constant, _) => {
                describe_symbol(&word)?.to_owned()
            }
            _ => return None,
        })
    };
    Some(description.at(token.span))
}

fn describe_numeral(digits: &str) -> Option<String> {
    let numeral: Numeral = digits.parse().ok()?;
    let [decimal, macron, quote] =
        [Notation::Decimal, Notation::Macron, Notation::Quote].map(|it| numeral.printed(it));
    let mut text = format!("`{}` is {} in decimal.", quoted(digits), decimal?);
    let mut others = vec![macron?, quote?];
    others.dedup();
    others.retain(|spelling| spelling != digits);
    if !others.is_empty() {
        text += &format!(" It is also written `{}`.", others.join("` or `"));
    }
    Some(text)
}

fn describe_name(query: &Query<'_>, Mention { symbol, .. }: &Mention) -> Description {
    let definitions: Vec<_> = query.definitions_of(symbol).map(|it| it.span).collect();
    let defining =
        |name: Span| query.current().index.outline.iter().find(|it| it.name_span == name);
    let show = |text: String, item: &OutlineItem| {
        let description = Description::new(text).with_code(query.source(item.span).trim_end());
        description.with_comment(comment_on(query.current(), item.span))
    };
    match (symbol.kind, symbol.scope, definitions.first().and_then(|&name| defining(name))) {
        (_, Scope::Definition(function), _) => {
            let signature = defining(function).map_or("its function", |item| &item.detail);
            Description::new(format!("A parameter of `{}`.", quoted(signature)))
        }
        (SymbolKind::Function, _, Some(item)) => {
            let result =
                |program: &Program| program.find_function(&symbol.name).map(Subject::Result);
            let mut text = match cardinality(query, result) {
                None => "A function.",
                Some(Cardinality::Nothing) => {
                    "A function that has no bare expression, and so gives 0."
                }
                Some(Cardinality::Number) => "A function that gives one number.",
                Some(Cardinality::Finite) => "A function that may give a list.",
                Some(Cardinality::Endless) => "A function that may give an endless list.",
            }
            .to_owned();
            if let [_, _, ..] = definitions[..] {
                let count = definitions.len();
                text += &format!(
                    " It has {count} definitions; each takes over when the run passes it."
                );
            }
            show(text, item)
        }
        (SymbolKind::Function, _, None) => Description::new("No function has this name."),
        (.., Some(item)) => {
            let value =
                |program: &Program| program.find_variable(&symbol.name).map(Subject::Variable);
            let holds = match cardinality(query, value) {
                None => "",
                Some(Cardinality::Nothing | Cardinality::Number) => " that holds one number",
                Some(Cardinality::Finite) => " that may hold a list",
                Some(Cardinality::Endless) => " that may hold an endless list",
            };
            let line = query.line_number(item.span);
            show(format!("A global variable{holds}. It is first assigned on line {line}."), item)
        }
        (.., None) => Description::new("A global variable that is never given a value."),
    }
}

/// What the checker infers. `None` if the program has errors, which leave commands out.
fn cardinality(
    query: &Query<'_>,
    subject: impl Fn(&Program) -> Option<Subject>,
) -> Option<Cardinality> {
    let (mut program, text) = (Program::default(), query.current().text());
    let diagnostics = check::check(&mut program, text, query.cursor.file, CheckScope::WholeFile);
    let subject = subject(&program).filter(|_| !has_error(&diagnostics))?;
    Some(program.cardinalities.of(subject))
}

fn describe_if(query: &Query<'_>, Block { open, close }: Block) -> Description {
    let (first, last) = (query.line_number(open), query.line_number(close));
    let text = format!(
        "If the condition on line {first} is false, the run goes on after the `{}` on line {last}.",
        query.source(close)
    );
    Description::new(text).with_code(query.line(open))
}

fn describe_symbol(word: &Line<'_>) -> Option<&'static str> {
    Some(match (word.text.as_str(), Tokens::of(word, 0..word.text.len()).kinds.first()?) {
        ("print", _) => "Writes a number on a line. For a list, it writes each item.",
        ("input", _) => "Reads a line as a number, for each variable that follows.",
        ("?", _) => "An if. On lists, its condition must hold for every item.",
        ("!", _) => "Minus: `!1` is `4̄`.",
        ("$", _) => {
            "This mention forks by itself. Without `$`, mentions of one list take the same item."
        }
        ("#", _) => {
            "Calls the function digit by digit: digit k of the result is the last digit that it \
             gives for digit k of each argument."
        }
        (_, &Token::Operator(operator)) => describe_operator(operator)?,
        (_, Token::Constant(Unary::TimesI)) => {
            "The square root of -1 that ends in 2. Beside a number, it multiplies."
        }
        (_, Token::Constant(Unary::TimesE)) => {
            "Multiplies by the real number e, and rounds toward zero. Alone, it is 2."
        }
        (_, Token::Constant(Unary::TimesPi)) => {
            "Multiplies by the real number π, and rounds toward zero. Alone, it is 3."
        }
        (_, Token::Open(Delimiter::Bars) | Token::Close(Delimiter::Bars)) => {
            "The absolute value of a + bi: the square root of a² + b², rounded down unless it is a \
             rational 5-adic integer."
        }
        (_, Token::Open(Delimiter::DoubleBars) | Token::Close(Delimiter::DoubleBars)) => {
            "The 5-adic absolute value, less its fraction: 1 if the last digit is not 0, else 0."
        }
        _ => return None,
    })
}

fn describe_operator(operator: Operator) -> Option<&'static str> {
    Some(match operator {
        Operator::Divide => {
            "The 5-adic quotient, less its digits right of the point: `1÷2` is `2̄3`, and `12÷10` \
             is `1`. Ordinary integer division is `(x-(x%y))÷y`."
        }
        Operator::Remainder => {
            "For ordinary integers, the remainder with the sign of the right side. Otherwise the \
             last k digits of the left side, where the right side ends in k zeros."
        }
        Operator::Power => "The power. A fractional exponent takes a root.",
        Operator::And => "Digit by digit, ab modulo 5.",
        Operator::Or => "Digit by digit, a + b - ab modulo 5.",
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::FloorDivide => {
            return None;
        }
    })
}

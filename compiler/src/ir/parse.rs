//! Parses the IR's text, as `auph disasm --ir` prints it.
//!
//! ```text
//! f0: main, r0-r2 int
//!   b0:
//!     get r0, g0                  ; a comment
//!     goto b1
//!   b1:
//!     phi r1, b0: r0, b1: r2      ; only in SSA form
//!     linear r2, r1, 1, -1
//!     if is_zero r2 then b2 else b1
//!   b2:
//!     return
//!
//! g0: int
//! n0: name
//! w0: [1, 10, 100]
//! k0: 12'3
//! ```
//!
//! Indentation and blank lines are ignored. Functions, blocks, registers and pool entries are
//! numbered in order from 0. A name may contain `;`, so a line with a name has no comment. The
//! text has no source locations, so a parsed program has default ones and no inlined calls.

use std::str::FromStr;

use auph_vm::bytecode::{
    FromText, MAX_REGISTERS, Origin, ParseInstructionError, Pools, Register, Type,
};
use auph_vm::integers::Weights;

use super::block::{Block, BlockId, Statement, Terminator};
use super::check::{CheckError, check, check_ssa};
use super::dominators::DominatorTree;
use super::function::Function;
use super::program::Program;
use super::ssa::{Phi, SsaFunction, SsaProgram};

/// Why a text is not a well-formed program.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct ParseError(ErrorKind);

#[derive(Debug, thiserror::Error)]
enum ErrorKind {
    #[error("line {0}: {1}")]
    Syntax(usize, SyntaxError),
    #[error(transparent)]
    Invalid(CheckError),
}

#[derive(Debug, thiserror::Error)]
enum SyntaxError {
    #[error("expected {0}, but found `{1}`")]
    Expected(&'static str, String),
    #[error("expected `{letter}{expected}:`, as entries are numbered in order")]
    OutOfOrder { letter: char, expected: usize },
    #[error("expected a run of registers that starts at r{0} and ends below r{MAX_REGISTERS}")]
    BadRegisterRun(usize),
    #[error("a block must follow a function's heading")]
    OutsideFunction,
    #[error("an instruction must follow a label, and come before the block's terminator")]
    OutsideBlock,
    #[error("the block before this point has no terminator")]
    Unterminated,
    #[error("a phi must come before the block's other instructions")]
    LatePhi,
    #[error("a phi is allowed only in SSA form")]
    UnexpectedPhi,
    #[error(transparent)]
    Instruction(#[from] ParseInstructionError),
}

impl FromStr for Program {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        Ok(Parser::default().parse(text)?.0)
    }
}

impl FromStr for SsaProgram {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let parser = Parser { allows_phis: true, ..Parser::default() };
        let (Program { functions, inlined, pools }, phis) = parser.parse(text)?;
        let with_phis = |(function, phis)| SsaFunction {
            dominators: DominatorTree::of(&function),
            function,
            phis,
        };
        let functions = functions.into_iter().zip(phis).map(with_phis).collect();
        let program = Self { functions, inlined, pools };
        check_ssa(&program).map_err(|error| ParseError(ErrorKind::Invalid(error)))?;
        Ok(program)
    }
}

/// The phis of each block of a function.
type FunctionPhis = Vec<Vec<Phi>>;

#[derive(Default)]
struct Parser {
    allows_phis: bool,
    program: Program,
    phis: Vec<FunctionPhis>,
    /// The phis and statements of the block whose terminator has yet to come.
    open_block: Option<(Vec<Phi>, Vec<Statement>)>,
}

impl Parser {
    fn parse(mut self, text: &str) -> Result<(Program, Vec<FunctionPhis>), ParseError> {
        let at = |line| move |error| ParseError(ErrorKind::Syntax(line, error));
        for (number, line) in (1..).zip(text.lines()) {
            self.line(line.trim()).map_err(at(number))?;
        }
        self.expect_no_open_block().map_err(at(text.lines().count() + 1))?;
        check(&self.program).map_err(|error| ParseError(ErrorKind::Invalid(error)))?;
        Ok((self.program, self.phis))
    }

    fn line(&mut self, line: &str) -> Result<(), SyntaxError> {
        match split_label(line) {
            Some((letter, number, rest)) => {
                self.expect_no_open_block()?;
                let expected = self.labelled_entry(letter, rest)?;
                (number == expected)
                    .then_some(())
                    .ok_or(SyntaxError::OutOfOrder { letter, expected })
            }
            None if without_comment(line).is_empty() => Ok(()),
            None => self.instruction(without_comment(line)),
        }
    }

    /// Adds the function, block or pool entry that a label starts, and returns its index.
    fn labelled_entry(&mut self, letter: char, rest: &str) -> Result<usize, SyntaxError> {
        let Pools { globals, names, weights, numerals } = &mut self.program.pools;
        let value = without_comment(rest);
        Ok(match letter {
            'f' => {
                self.phis.push(Vec::new());
                push(&mut self.program.functions, heading(rest)?)
            }
            'b' if !value.is_empty() => return Err(expected("the end of the line", value)),
            'b' => {
                self.open_block = Some(Default::default());
                self.program.functions.last().ok_or(SyntaxError::OutsideFunction)?.blocks.len()
            }
            'g' => push(globals, Type::from_text(value).ok_or_else(|| expected("a type", value))?),
            'n' => push(names, rest.to_owned()),
            'w' => push(weights, weight_list(value).ok_or_else(|| expected("weights", value))?),
            'k' => push(numerals, value.parse().map_err(|_| expected("a numeral", value))?),
            _ => return Err(expected("a label with f, b, g, n, w or k", &letter.to_string())),
        })
    }

    fn instruction(&mut self, text: &str) -> Result<(), SyntaxError> {
        let (mut phis, mut statements) = self.open_block.take().ok_or(SyntaxError::OutsideBlock)?;
        let origin = Origin::default();
        let (keyword, rest) = text.split_once(' ').unwrap_or((text, ""));
        if let Some(terminator) = terminator(keyword, rest.trim())? {
            // A block is only ever opened inside a function.
            let current = self.program.functions.len() - 1;
            self.program.functions[current].add_block(Block { statements, terminator, origin });
            self.phis[current].push(phis);
            return Ok(());
        }
        match keyword {
            "phi" if !self.allows_phis => return Err(SyntaxError::UnexpectedPhi),
            "phi" if !statements.is_empty() => return Err(SyntaxError::LatePhi),
            "phi" => phis.push(phi(rest).ok_or_else(|| expected("`phi rN, bN: rN, ...`", text))?),
            _ => statements.push(Statement { op: text.parse()?, origin }),
        }
        self.open_block = Some((phis, statements));
        Ok(())
    }

    fn expect_no_open_block(&self) -> Result<(), SyntaxError> {
        if self.open_block.is_some() { Err(SyntaxError::Unterminated) } else { Ok(()) }
    }
}

/// Splits a line such as `g12: int` into its letter, its number and the rest.
fn split_label(line: &str) -> Option<(char, usize, &str)> {
    let (label, rest) = line.split_once(':')?;
    let mut characters = label.chars();
    let letter = characters.next().filter(char::is_ascii_alphabetic)?;
    Some((letter, characters.as_str().parse().ok()?, rest.trim()))
}

fn without_comment(line: &str) -> &str {
    line.split_once(';').map_or(line, |(code, _)| code).trim()
}

/// Parses `name, r0-r2 int, r3 adic`. It works from the right, as a name may contain commas.
fn heading(mut name: &str) -> Result<Function, SyntaxError> {
    let mut runs = Vec::new();
    while let Some((rest, last)) = name.rsplit_once(',')
        && let Some(run) = register_run(last.trim())?
    {
        runs.push(run);
        name = rest;
    }
    let mut registers = Vec::new();
    for (first, last, kind) in runs.into_iter().rev() {
        if first.index() != registers.len() || last < first || last.index() >= MAX_REGISTERS {
            return Err(SyntaxError::BadRegisterRun(registers.len()));
        }
        registers.resize(last.index() + 1, kind);
    }
    Ok(Function { name: name.to_owned(), registers, blocks: Vec::new() })
}

/// Parses `r0-r2 int` or `r3 adic`; `None` if the text does not start with such registers.
fn register_run(text: &str) -> Result<Option<(Register, Register, Type)>, SyntaxError> {
    let (range, kind) = text.split_once(' ').unwrap_or((text, ""));
    let (first, last) = range.split_once('-').unwrap_or((range, range));
    let Some((first, last)) = Register::from_text(first).zip(Register::from_text(last)) else {
        return Ok(None);
    };
    Ok(Some((first, last, Type::from_text(kind).ok_or_else(|| expected("a type", kind))?)))
}

/// `None` if `keyword` does not start a terminator.
fn terminator(keyword: &str, rest: &str) -> Result<Option<Terminator>, SyntaxError> {
    let target = |text| block_id(text).ok_or_else(|| expected("a block", text));
    Ok(Some(match keyword {
        "return" if rest.is_empty() => Terminator::Return,
        "return" => return Err(expected("the end of the line", rest)),
        "goto" => Terminator::Jump(target(rest)?),
        "if" => {
            let malformed = || expected("`TEST then bN else bN`", rest);
            let (test, targets) = rest.split_once(" then ").ok_or_else(malformed)?;
            let (yes, no) = targets.split_once(" else ").ok_or_else(malformed)?;
            Terminator::Branch { test: test.parse()?, yes: target(yes)?, no: target(no)? }
        }
        _ => return Ok(None),
    }))
}

/// Parses `r2, b0: r0, b1: r1`.
fn phi(operands: &str) -> Option<Phi> {
    let mut operands = operands.split(',').map(str::trim);
    let to = Register::from_text(operands.next()?)?;
    let input = |text: &str| {
        let (from, input) = text.split_once(':')?;
        Some((block_id(from)?, Register::from_text(input.trim())?))
    };
    Some(Phi { to, inputs: operands.map(input).collect::<Option<_>>()? })
}

fn block_id(text: &str) -> Option<BlockId> {
    text.trim().strip_prefix('b')?.parse().ok().map(BlockId)
}

/// Parses `[1, 10, 100]`.
fn weight_list(text: &str) -> Option<Weights> {
    let items = text.strip_prefix('[')?.strip_suffix(']')?.split_terminator(',');
    items.map(|item| item.trim().parse().ok()).collect::<Option<_>>().map(Weights)
}

/// Appends an item, and returns its index.
fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

fn expected(what: &'static str, found: &str) -> SyntaxError {
    SyntaxError::Expected(what, found.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "\
f0: a, b; c, r0-r2 int, r3 adic
  b0:
    get r0, g0
    goto b1
  b1:
    phi r1, b0: r0, b1: r2
    weigh r2, r1, w0, -1
    if is r2, 7 then b2 else b1
  b2:
    numeral r3, k0
    call f1
    return

f1: callee
  b0:
    return

g0: int
n0: x
w0: [1, -10]
w1: []
k0: 12'3
";

    fn error(text: &str) -> String {
        text.parse::<Program>().unwrap_err().to_string()
    }

    #[test]
    fn printing_gives_the_text_back() {
        assert_eq!(SAMPLE.parse::<SsaProgram>().unwrap().to_string(), SAMPLE);
    }

    #[test]
    fn comments_and_indentation_are_ignored() {
        let text = ";1: title\nf0: main\nb0: ; entry\n\n\tmove 1 ; Head:1:1  a; b\nreturn";
        let program: Program = text.parse().unwrap();
        assert_eq!(program.to_string(), "f0: main\n  b0:\n    move 1\n    return\n");
    }

    #[test]
    fn errors_give_the_line_and_the_cause() {
        for (text, message) in [
            ("b0:", "line 1: a block must follow a function's heading"),
            ("f1: main", "line 1: expected `f0:`, as entries are numbered in order"),
            ("f0: main, r0 float", "line 1: expected a type, but found `float`"),
            ("f0: main\nb0:\nfrob", "line 3: unknown mnemonic `frob`"),
            ("f0: main\nb0:\ngoto 1", "line 3: expected a block, but found `1`"),
            ("f0: main\nb0:\nphi r0", "line 3: a phi is allowed only in SSA form"),
            ("f0: main\nb0:\nmove 1", "line 4: the block before this point has no terminator"),
            ("", "in f0, b0: the entry block is missing"),
        ] {
            assert_eq!(error(text), message);
        }
        assert!(error("f0: main\nb0:\nreturn\nmove 1").starts_with("line 4: an instruction must"));
        assert!(error("f0: main, r0-r4294967295 int").starts_with("line 1: expected a run"));
    }

    #[test]
    fn damaged_text_gives_an_error_or_a_program_that_round_trips() {
        for index in 0..SAMPLE.len() {
            for replacement in ["", "0", "9", "-", ",", ":", " ", "\n", "é"] {
                let text = [&SAMPLE[..index], replacement, &SAMPLE[index + 1..]].concat();
                if let Ok(program) = text.parse::<SsaProgram>() {
                    let printed = program.to_string();
                    assert_eq!(printed.parse::<SsaProgram>().unwrap().to_string(), printed);
                }
            }
        }
    }
}

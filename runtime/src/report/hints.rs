//! What to do about a run-time error.

use auph_vm::adic::{Notation, NumberError};
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::{Halt, RunError};
use auph_vm::language::{DataModel, Language};
use auph_vm::tree::PathError;

use super::Reporter;

impl Reporter<'_> {
    /// The error, its hint and its call stack.
    pub fn render_run_error(&self, error: &RunError, language: Option<Language>) -> String {
        let hint = hint_for(&error.halt, language.map(|language| language.info().data_model));
        let diagnostic = Diagnostic { hint: hint.map(str::to_owned), ..error.diagnostic() };
        self.render(&diagnostic) + &self.render_trace(&error.trace)
    }
}

/// A setting is named by its option on the command line.
pub fn hint_for(halt: &Halt, data_model: Option<DataModel>) -> Option<&'static str> {
    Some(match halt {
        Halt::StepLimit => "raise it with --max-steps",
        Halt::TimeLimit => "raise it with --timeout",
        Halt::MemoryLimit => "raise it with --max-memory",
        Halt::OutOfMemory => "--max-memory is above what the system has",
        Halt::RecordingFull => "end the run sooner with --max-steps, or use --audio captions",
        Halt::FilmFull => "film more of it with --speed-up or --max-length",
        Halt::Stalled => {
            "no --max-length would reach its ending; give the loop an arrow that ends it"
        }
        Halt::NotAnInteger(word) if word.starts_with('\u{feff}') => {
            "a byte-order mark is skipped only at the very start; save the input without one"
        }
        Halt::NotAnInteger(_) => "I(1) reads one word of decimal digits, with an optional sign",
        Halt::Adic(fault) => return adic_hint(fault),
        Halt::Unbound(_) if data_model == Some(DataModel::Adic) => {
            "no assignment or `input` has given it a value yet"
        }
        Halt::Unbound(name) if name.starts_with("libcomo") => {
            "a library must assign the output that its caller names"
        }
        Halt::Unbound(name) if name.starts_with("libcomi") => {
            "a caller binds `libcomix` with `#tree#x`, for the length of the call"
        }
        Halt::Unbound(name) if name.starts_with("libcom") => {
            "a shared variable that is new in a call in an expression is unbound after it"
        }
        Halt::Unbound(_) => "it was deleted, or not assigned yet in this call of this file",
        Halt::BadPath(_, PathError::TooDeep(_)) => "the paths of `:<3<` have up to three digits",
        Halt::BadPath(..) => "a path is 0 for the root, or digits: 1 for left and 2 for right",
        Halt::BadKey(..) => {
            "0 to 2 read the tree or a parent; 3 and 4 set a parent to the next tree"
        }
        Halt::LeftEndOfTape => "the tape ends 1024 cells to the left of the starting cell",
        Halt::RightEndOfTape => "lengthen the tape with --cells, when compiling",
        Halt::NoSuchSound(_) => "the sounds are 0 to 57",
        Halt::NoImageLeft => "give one more with --image, or its path on a line of standard input",
        _ => return None,
    })
}

fn adic_hint(fault: &NumberError) -> Option<&'static str> {
    Some(match fault {
        NumberError::DivisionByZeroStream(_) => "--digits sets how many digits are looked at",
        NumberError::NoRoot => {
            "a square root needs an even number of zeros at the end, and 1 or 4 before them"
        }
        NumberError::NoLimit => "only the powers of a number that ends in 1 settle on a limit",
        NumberError::NotExact(_) => {
            "`x % (10^n)` is the last n digits of x, as an ordinary integer"
        }
        NumberError::EndlessArgument => "`print` can pass the members one by one",
        NumberError::EndlessDigits => {
            "inside `#f(..)`, an endless list must be as a digitwise call made it"
        }
        NumberError::Undecided => {
            "only a list as `#f(..)` made it can be compared with a number all at once"
        }
        NumberError::BadInput(_, Notation::Decimal) => {
            "give an integer or a fraction whose denominator is no multiple of 5, such as -3/7"
        }
        NumberError::BadInput(..) => {
            "give a base-5 numeral such as 243, -11 or 2'3, or use --notation decimal"
        }
        NumberError::DivisionByZero | NumberError::NoInput | NumberError::TypeMismatch => {
            return None;
        }
    })
}

//! How a run or a battle has ended.

use auph_runtime::report::hint_for;
use auph_vm::adic::{Notation, NumberError};
use auph_vm::bytecode::Module;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::{Halt, RunError};
use serde::Serialize;

use crate::report::{Files, Report};
use crate::text_file::TextFile;

#[derive(Serialize)]
pub(crate) struct Outcome {
    status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    report: Option<Report>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) counts: Option<Vec<LineCount>>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Finished,
    Error,
    Refused,
    Limit,
    Stopped,
}

#[derive(Serialize)]
pub(crate) struct LineCount {
    pub(crate) file: String,
    pub(crate) line: usize,
    pub(crate) count: f64,
}

impl Outcome {
    pub(crate) fn refused(report: Report) -> Self {
        Self { status: Status::Refused, report: Some(report), counts: None }
    }

    /// The page's streams give [`Halt::OutputClosed`] at the output limit.
    pub(crate) fn of(result: Result<(), RunError>, module: &Module, edited: &[TextFile]) -> Self {
        let quiet = |status| Self { status, report: None, counts: None };
        let Err(error) = result else {
            return quiet(Status::Finished);
        };
        let mut diagnostic = Diagnostic { hint: hint(&error.halt, module), ..error.diagnostic() };
        let status = match &error.halt {
            Halt::Interrupted => return quiet(Status::Stopped),
            Halt::OutputClosed => {
                diagnostic.message = "the output limit was reached".to_owned();
                Status::Limit
            }
            halt if halt.is_limit() => Status::Limit,
            _ => Status::Error,
        };
        let report = Files::new(&module.files, edited).report(&[diagnostic], &error.trace);
        Self { status, report: Some(report), counts: None }
    }
}

/// The command's hints, but for those that name its options.
fn hint(halt: &Halt, module: &Module) -> Option<String> {
    let hint = match halt {
        Halt::MemoryLimit | Halt::OutOfMemory => {
            "the `auph` command can use more memory than a page"
        }
        Halt::OutputClosed => "the `auph` command has no such limit",
        Halt::RightEndOfTape => "give the tape more cells",
        Halt::Adic(NumberError::DivisionByZeroStream(_)) => {
            "the number of digits sets how many are looked at"
        }
        Halt::Adic(NumberError::BadInput(_, Notation::Macron | Notation::Quote)) => {
            "give a base-5 numeral such as 243, -11 or 2'3, or choose the decimal notation"
        }
        Halt::StepLimit | Halt::NoImageLeft => return None,
        _ => hint_for(halt, Some(module.language.info().data_model))?,
    };
    Some(hint.to_owned())
}

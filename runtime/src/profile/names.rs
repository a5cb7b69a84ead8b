//! The words for activities and side exits in reports.

use auph_vm::profile::{Activity, ExitCause};

pub(super) struct Name {
    /// For the JSON report, and so never to be changed.
    pub(super) key: &'static str,
    pub(super) label: &'static str,
}

/// In the order that reports show them.
pub(super) const ACTIVITIES: [Activity; Activity::ALL.len()] = [
    Activity::MachineCode,
    Activity::Interpreter,
    Activity::BigNumbers,
    Activity::Collector,
    Activity::Compiler,
];

pub(super) fn of_activity(activity: Activity) -> Name {
    let (key, label) = match activity {
        Activity::MachineCode => ("machine_code", "machine code"),
        Activity::Interpreter => ("interpreter", "interpreter"),
        Activity::BigNumbers => ("big_numbers", "big numbers"),
        Activity::Collector => ("collector", "collector"),
        Activity::Compiler => ("jit_compiler", "JIT compiler"),
    };
    Name { key, label }
}

pub(super) fn of_exit(cause: ExitCause) -> Name {
    let (key, label) = match cause {
        ExitCause::TapeEnd => ("tape_end", "the pointer was near an end of the tape"),
        ExitCause::NumberKind => ("number_kind", "a number was of another kind than before"),
        ExitCause::TreeShape => ("tree_shape", "a path or a tree was of another form than before"),
        ExitCause::Collection => ("collection", "a collection was due"),
        ExitCause::Call => ("call", "the callee was not compiled, or a stack was full"),
        ExitCause::InputOutput => ("io", "input or output"),
        ExitCause::RegionEnd => ("region_end", "the compiled region ends here"),
        ExitCause::Untranslated => ("untranslated", "this case has no machine code"),
    };
    Name { key, label }
}

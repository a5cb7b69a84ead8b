//! Stack space for recursive-descent parsing, which recurses once for each level of brackets.

use std::thread;

use auph_vm::allocation;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;

/// WebAssembly has no threads, and a browser gives it a stack that cannot be enlarged.
const HAS_THREADS: bool = !cfg!(target_family = "wasm");

/// How deep brackets of all kinds may nest in one statement.
pub(crate) const MAX_DEPTH: usize = if HAS_THREADS { 10_000 } else { 200 };

/// Any thread has enough stack for this depth.
const MAX_DEPTH_WITHOUT_THREAD: usize = 24;
const STACK_BYTES_PER_LEVEL: usize = 48 << 10;

pub(crate) fn too_deep(bracket: Span) -> Diagnostic {
    Diagnostic::error(format!("brackets nest more than {MAX_DEPTH} deep"))
        .at(bracket, "one too many")
        .hint("assign a part of the expression to a variable")
}

/// Runs `work` with enough stack for `depth` levels, on a new thread if necessary.
pub(crate) fn with_stack_for<T: Send>(
    depth: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, Diagnostic> {
    if depth <= MAX_DEPTH_WITHOUT_THREAD || !HAS_THREADS {
        return Ok(work());
    }
    let result = thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(depth * STACK_BYTES_PER_LEVEL);
        let thread = builder.spawn_scoped(scope, work);
        thread.map(|thread| thread.join().expect("the checker does not panic"))
    });
    result.map_err(|error| {
        allocation::refused_by_system();
        Diagnostic::error(format!("there is no room to parse brackets {depth} deep: {error}"))
    })
}

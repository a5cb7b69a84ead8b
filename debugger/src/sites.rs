//! Finds the sites that a line, a function or an arrow stands for.

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::TallyId;
use auph_vm::debug::{PointKind, StopPoint};
use auph_vm::debuggee::Debuggable;
use auph_vm::source::{FileId, Position, Span};

/// The sites of a breakpoint, and the source that stands for them.
pub(crate) struct Found {
    pub(crate) points: Vec<TallyId>,
    pub(crate) span: Span,
}

fn sites(program: &Debuggable) -> impl Iterator<Item = (TallyId, &StopPoint)> {
    program.info().points().filter(|(_, point)| point.kind == PointKind::Site)
}

/// A site's own source, and the definition of the arrow that it fires.
fn spans(site: &StopPoint) -> impl Iterator<Item = Span> {
    [site.span].into_iter().chain(site.arrow.map(|(_, definition)| definition))
}

fn with_span(program: &Debuggable, span: Span) -> Found {
    let matching = sites(program).filter(|(_, site)| spans(site).any(|it| it == span));
    Found { points: matching.map(|(id, _)| id).collect(), span }
}

/// Each place in a file where a breakpoint can be, in order.
pub(crate) fn in_file(program: &Debuggable, file: FileId) -> Vec<Span> {
    let all = sites(program).flat_map(|(_, site)| spans(site));
    let mut found: Vec<_> = all.filter(|span| span.file == file).collect();
    found.sort_unstable();
    found.dedup();
    found
}

/// The site that is at a line and perhaps a column, or else the next one. A column counts
/// characters from 1.
pub(crate) fn at_line(
    program: &Debuggable,
    file: FileId,
    line: usize,
    column: Option<usize>,
) -> Option<Found> {
    let source = &program.module().files[file.0 as usize];
    let key = |offset| {
        let Position { line, column } = source.position(offset);
        (line, column)
    };
    let all = in_file(program, file);
    let wanted = (line, column.unwrap_or(1));
    let (before, after) = all.split_at(all.partition_point(|span| key(span.start) < wanted));
    let next = after.first();
    let next_on_line = next.filter(|span| match column {
        Some(_) => key(span.start) == wanted,
        None => key(span.start).0 == line,
    });
    let around = before.last().filter(|span| key(span.end) > wanted);
    next_on_line.or(around).or(next).map(|&span| with_span(program, span))
}

/// The calls of `arrow 7`, or the first site of each function that has the name.
pub(crate) fn named(program: &Debuggable, name: &str) -> Option<Found> {
    let number = name.strip_prefix("arrow").and_then(|number| number.trim().parse().ok());
    if let Some(wanted) = number.and_then(ArrowId::new) {
        let mut arrows = sites(program).filter_map(|(_, site)| site.arrow);
        if let Some((_, definition)) = arrows.find(|&(arrow, _)| arrow == wanted) {
            return Some(with_span(program, definition));
        }
    }
    let functions = &program.module().code.functions;
    let is_named = |function: &str| function == name || function.rsplit("||").next() == Some(name);
    let mut firsts: Vec<_> = sites(program)
        .filter(|(_, site)| is_named(&functions[site.function.index()].name))
        .collect();
    firsts.dedup_by_key(|(_, site)| site.function);
    Some(Found { span: firsts.first()?.1.span, points: firsts.iter().map(|&(id, _)| id).collect() })
}

//! The call stack of a stopped run, in the program's own terms and short enough to read.

use std::collections::VecDeque;
use std::iter;

use crate::bytecode::Code;
use crate::host::TraceLine;
use crate::machine::{CodeOffset, Location, Machine};
use crate::source::Span;

/// How many lines a long trace keeps at each end.
const KEPT: usize = 6;

/// `running` is the instruction at which the innermost frame has stopped.
pub(super) fn capture(code: &Code, machine: &Machine, running: Option<Location>) -> Vec<TraceLine> {
    let mut calls = machine.stack.return_addresses().peekable();
    let folded = iter::from_fn(|| {
        let call = calls.next()?;
        let repeats = iter::from_fn(|| calls.next_if_eq(&call)).count();
        Some((call, 1 + repeats as u64))
    });
    let (inner, omitted, outer) = ends(folded, |&(_, times)| times);

    let expand = |frames: Vec<(CodeOffset, u64)>| {
        frames.into_iter().flat_map(|(call, times)| match machine.code_map.call_site(call) {
            Some(location) => lines_at(code, location, times),
            None => Vec::new(),
        })
    };
    let running = running.into_iter().flat_map(|location| lines_at(code, location, 1));
    let gap = (omitted > 0).then_some(TraceLine::Omitted(omitted));
    let lines = running.chain(expand(inner)).chain(gap).chain(expand(outer));
    // Each frame may hold many inlined ones, so the lines need shortening again.
    let (inner, omitted, outer) = ends(lines, frames_in);
    let gap = (omitted > 0).then_some(TraceLine::Omitted(omitted));
    inner.into_iter().chain(gap).chain(outer).collect()
}

fn frames_in(line: &TraceLine) -> u64 {
    match *line {
        TraceLine::Frame { times, .. } | TraceLine::Omitted(times) => times,
    }
}

/// The first and last few items, and the weight of those between.
fn ends<T>(mut items: impl Iterator<Item = T>, weigh: impl Fn(&T) -> u64) -> (Vec<T>, u64, Vec<T>) {
    let first = items.by_ref().take(KEPT).collect();
    let (mut omitted, mut last) = (0, VecDeque::new());
    for item in items {
        if last.len() == KEPT {
            omitted += last.pop_front().as_ref().map_or(0, &weigh);
        }
        last.push_back(item);
    }
    (first, omitted, last.into())
}

fn lines_at(code: &Code, location: Location, times: u64) -> Vec<TraceLine> {
    let line = |(function, span): (&str, Span)| TraceLine::Frame {
        function: function.to_owned(),
        span,
        times,
    };
    frames_at(code, location).into_iter().map(line).collect()
}

/// The frames of the calls that were inlined at a location, and then that of its function.
pub(super) fn frames_at(
    code: &Code,
    Location { function, address }: Location,
) -> Vec<(&str, Span)> {
    let function = &code.functions[function.index()];
    let mut origin = function.origins[address.index()];
    let mut frames = Vec::new();
    while let Some(id) = origin.inside {
        let inlined = &code.inlined[id.index()];
        frames.push((inlined.callee.as_str(), origin.span));
        origin = inlined.call;
    }
    frames.push((&function.name, origin.span));
    frames.retain(|(function, _)| !function.is_empty());
    frames
}

//! Emits the superinstructions on the tape, which are generated for each width of cell.

use super::branches::branch;
use super::classes::{CellBranch, CellWrite, Guard};
use super::tape_groups::{Group, TapeTerminator};
use crate::arrows::CellType;
use crate::bytecode::Stride;
use crate::interpreter::bounds::WideReach;
use crate::interpreter::cell_access::{CellAccess, Distance, with_cell_access};
use crate::interpreter::dispatch::{MicroOp, Threaded};
use crate::interpreter::edge::Edge;
use crate::interpreter::emitter::Emitter;
use crate::interpreter::micro_ops::cells::{Add, AddScaled, Assign, Set, Transfer};
use crate::interpreter::micro_ops::control::{CellIs, Loop};
use crate::interpreter::micro_ops::moves::GuardedMove;
use crate::interpreter::micro_ops::scan::{Probe, Scan, Search};
use crate::interpreter::micro_ops::tallies::{CountedLoop, RecordScanStart};
#[cfg(vector_search)]
use crate::interpreter::micro_ops::vector_scan::VectorScan;
use crate::interpreter::threaded_code::Mode;
use crate::machine::EdgeKind;
use crate::machine::scan::{Lanes, PROBED_CELLS};

pub(super) fn emit(group: &Group, cell_type: Option<CellType>, out: &mut Emitter<'_>) {
    out.begin_group(group.length);
    with_cell_access!(C for cell_type => writes::<C>(group, out))
}

/// Evaluates `$then` with `$op` bound to the micro-op for a write, whose type differs in each arm.
macro_rules! with_write {
    ($op:ident for $write:expr => $then:expr) => {
        match $write {
            CellWrite::Set { cell, value } => {
                let $op = Set::<C> { cell, value: C::constant(value.0) };
                $then
            }
            CellWrite::Add { cell, amount } => {
                let $op = Add::<C> { cell, amount: C::constant(amount.0) };
                $then
            }
            CellWrite::Assign { cell, source, factor, amount } => {
                let (factor, amount) = (C::constant(factor.0), C::constant(amount.0));
                let $op = Assign::<C> { cell, source, factor, amount };
                $then
            }
            CellWrite::AddScaled { cell, source, factor } => {
                let $op = AddScaled::<C> { cell, source, factor: C::constant(factor.0) };
                $then
            }
            CellWrite::Transfer { cell, source, factor, reset_to } => {
                let (factor, reset_to) = (C::constant(factor.0), C::constant(reset_to.0));
                let $op = Transfer::<C> { cell, source, factor, reset_to };
                $then
            }
        }
    };
}

fn writes<C: CellAccess>(group: &Group, out: &mut Emitter<'_>) {
    match group.writes {
        [None, _] if let Some(tally) = group.tally => moves::<C, _>(tally, group, out),
        [Some(only), _] if let Some(tally) = group.tally => {
            with_write!(op for only => moves::<C, _>((tally, op), group, out))
        }
        [None, _] => moves::<C, _>((), group, out),
        [Some(only), None] => with_write!(op for only => moves::<C, _>(op, group, out)),
        [Some(first), Some(second)] => with_write!(left for first => {
            with_write!(right for second => moves::<C, _>((left, right), group, out))
        }),
    }
}

fn moves<C: CellAccess, M: MicroOp<C>>(before: M, group: &Group, out: &mut Emitter<'_>) {
    let by = Distance::new(group.by.unwrap_or(0));
    match *group {
        Group { scan: Some((stride, until)), guard, .. } => {
            let search =
                Search { stride: Distance::new(stride.get()), until: C::constant(until.0) };
            // A probe with room for the guard as well, wherever it stops, can skip that too.
            let bounds =
                out.bounds(reach_of(guard).extended_by(i32::from(stride.get()) * PROBED_CELLS));
            let slow = Edge::new(Threaded::<((M, GuardedMove<C>), Probe<C>)>::WORDS as isize);
            let guarded = GuardedMove { by, bounds, slow };
            match out.mode() {
                Mode::Profile => out.push(((before, RecordScanStart(guarded)), Probe(search))),
                Mode::Run | Mode::Battle | Mode::Debug => {
                    out.push(((before, guarded), Probe(search)))
                }
            }
            search_handler(search, stride, guard, out);
        }
        Group { by: None, guard: None, .. } => terminate(before, group, out),
        Group { guard, .. } => terminate((before, guarded_move(by, guard, out)), group, out),
    }
}

fn reach_of(guard: Option<Guard>) -> WideReach {
    guard.map(|guard| guard.reach.into()).unwrap_or_default()
}

/// A move with no guard gets one that always holds.
#[inline(never)]
fn guarded_move<C: CellAccess>(
    by: Distance<C>,
    guard: Option<Guard>,
    out: &mut Emitter<'_>,
) -> GuardedMove<C> {
    let slow = guard.map_or(Edge::new(0), |guard| out.edge_of_kind(EdgeKind::Guard, guard.slow));
    GuardedMove { by, bounds: out.bounds(reach_of(guard)), slow }
}

#[inline(never)]
fn search_handler<C: CellAccess>(
    search: Search<C>,
    stride: Stride,
    guard: Option<Guard>,
    out: &mut Emitter<'_>,
) {
    let bounds =
        out.bounds(WideReach::default().extended_by(i32::from(stride.get()) * PROBED_CELLS));
    let guard = guarded_move(Distance::new(0), guard, out);
    let scan = Scan { search, bounds, lanes: Lanes::default(), guard };
    #[cfg(vector_search)]
    if let Some(scan) = VectorScan::<C, true>::threaded(scan, stride) {
        return out.append(scan);
    } else if let Some(scan) = VectorScan::<C, false>::threaded(scan, stride) {
        return out.append(scan);
    }
    out.push(scan);
}

fn terminate<C: CellAccess>(before: impl MicroOp<C>, group: &Group, out: &mut Emitter<'_>) {
    match group.terminator {
        None => out.push(before),
        Some(TapeTerminator::Jump(target)) => {
            let edge = out.edge(target);
            out.push((before, edge));
        }
        Some(TapeTerminator::Branch(CellBranch { cell, sentinel, when, target })) => {
            let (cell_is, edge) =
                (CellIs::<C> { cell, sentinel: C::constant(sentinel) }, out.edge(target));
            match (out.is_self_loop(target) && !when, out.mode()) {
                (true, Mode::Run | Mode::Battle | Mode::Debug) => {
                    out.push(Loop { body: before, until: cell_is })
                }
                (true, Mode::Profile) => {
                    out.push(CountedLoop(Loop { body: before, until: cell_is }))
                }
                (false, _) => branch(before, cell_is, when, edge, out),
            }
        }
    }
}

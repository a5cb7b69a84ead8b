//! Strategies that generate UPL programs. Purely random code seldom ends and is seldom optimised,
//! so most fragments are the loops that the optimiser looks for, or near misses.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::model::{CallStyle, Node, Operation, Sketch};

#[derive(Clone, Copy)]
pub(super) enum Dashes {
    None,
    WithWrittenSides,
    WithRandomSides,
}

type Fragment = Vec<Node>;

pub(super) fn sketch(dashes: Dashes) -> impl Strategy<Value = Sketch> {
    let numbers = vec(prop_oneof![4 => Just(0), 8 => 0..6_i8, 2 => 0..40_i8, 1 => any::<i8>()], 24);
    (prologue(), fragments(fragment(), 1..6), vec(style(dashes), 1..40), numbers, any::<u64>())
        .prop_map(|(prologue, body, styles, numbers, seed)| Sketch {
            prologue,
            body,
            styles,
            numbers,
            seed,
        })
}

fn style(dashes: Dashes) -> impl Strategy<Value = CallStyle> {
    let (dash_chance, written_chance) = match dashes {
        Dashes::None => (0.0, 0.5),
        Dashes::WithWrittenSides => (0.12, 1.0),
        Dashes::WithRandomSides => (0.08, 0.7),
    };
    let side = prop_oneof![4 => Just(0), 1 => 0..4_usize];
    (prop::bool::weighted(dash_chance), prop::bool::weighted(written_chance), side).prop_map(
        |(is_dash, is_written, side)| CallStyle { is_dash, side: is_written.then_some(side) },
    )
}

fn symbol(symbol: char, amount: u64) -> Node {
    Node::Simple(Operation::Symbol(symbol, amount))
}

fn add(amount: i64) -> Node {
    symbol(if amount < 0 { '-' } else { '+' }, amount.unsigned_abs())
}

fn shift(by: i64) -> Node {
    symbol(if by < 0 { '<' } else { '>' }, by.unsigned_abs())
}

fn repeat(sentinel: i128, body: Fragment) -> Fragment {
    vec![Node::Loop { sentinel, body }]
}

/// Fills some cells near one end from the input, so that the compiler cannot know them, and
/// perhaps hides the pointer from it too.
fn prologue() -> impl Strategy<Value = Fragment> {
    let start = prop_oneof![0..3_u64, 50..64_u64, 20..24_u64];
    let hiding = prop::option::of(select(vec![-1, 1]));
    (prop::option::weighted(0.85, retype()), start, 0..12_usize, 0..12_i64, hiding).prop_map(
        |(retype, start, inputs, back, hiding)| {
            let mut nodes = Vec::from_iter(retype);
            nodes.push(symbol('>', start));
            nodes.extend(vec![Node::Simple(Operation::Input { integer: true }); inputs]);
            nodes.push(shift(-back));
            nodes.extend(
                hiding.into_iter().flat_map(|by| repeat(0, vec![symbol('*', 0), shift(by)])),
            );
            nodes
        },
    )
}

fn retype() -> impl Strategy<Value = Node> {
    let bits =
        prop_oneof![5 => Just(8), 2 => 1..8_u32, 3 => select(vec![16, 32, 64]), 1 => 9..64_u32];
    (bits, prop::bool::weighted(0.3))
        .prop_map(|(bits, signed)| Node::Simple(Operation::Retype { bits, signed }))
}

fn amount() -> impl Strategy<Value = u64> {
    let edges =
        vec![127, 128, 255, 256, 65_535, 1 << 31, (1 << 32) - 1, 1 << 32, 1 << 63, u64::MAX];
    prop_oneof![8 => 0..8_u64, 1 => select(edges), 1 => any::<u64>()]
}

fn sentinel() -> impl Strategy<Value = i128> {
    let edges = vec![-128, 127, 255, 256, u64::MAX.into(), i64::MIN.into()];
    prop_oneof![24 => Just(0), 4 => -1..4_i128, 1 => select(edges)]
}

fn offset() -> impl Strategy<Value = i64> {
    prop_oneof![8 => select(vec![-3, -2, -1, 1, 2, 3]), 1 => -20..20_i64]
}

fn single() -> impl Strategy<Value = Node> {
    let far = select(vec![63, 64, 100, 7_999, 9_000, 40_000, u64::MAX]);
    prop_oneof![
        16 => (-3..4_i64).prop_map(add),
        8 => offset().prop_map(shift),
        4 => Just(symbol('*', 0)),
        4 => (select(vec!['+', '-', '*']), amount()).prop_map(|(sign, amount)| symbol(sign, amount)),
        3 => (select(vec!['/', '%']), amount()).prop_map(|(sign, amount)| symbol(sign, amount.max(1))),
        1 => (0..4_u64).prop_map(|exponent| symbol('^', exponent)),
        3 => prop_oneof![0..5_u64, 60..70_u64, amount()].prop_map(|location| symbol('#', location)),
        1 => (select(vec!['<', '>']), far).prop_map(|(way, amount)| symbol(way, amount)),
        2 => any::<bool>().prop_map(|integer| Node::Simple(Operation::Input { integer })),
        3 => any::<bool>().prop_map(|integer| Node::Simple(Operation::Output { integer })),
        1 => prop_oneof![
            4 => select(vec![0, 65, 70, 80, 80, 9_010]).prop_map(|cells| Node::Simple(Operation::Resize(cells))),
            4 => retype(),
            1 => Just(Node::Simple(Operation::Speed(2))),
        ],
        1 => (0..4_usize).prop_map(Node::Recall),
    ]
}

fn fragments(
    fragment: impl Strategy<Value = Fragment>,
    count: std::ops::Range<usize>,
) -> impl Strategy<Value = Fragment> {
    vec(fragment, count).prop_map(|fragments| fragments.concat())
}

/// Runs `fragment` on the cell at `offset`, and moves back.
fn at(offset: i64, fragment: Fragment) -> Fragment {
    [vec![shift(offset)], fragment, vec![shift(-offset)]].concat()
}

fn at_offset(fragment: impl Strategy<Value = Fragment>) -> impl Strategy<Value = Fragment> {
    (offset(), fragment).prop_map(|(offset, fragment)| at(offset, fragment))
}

/// A loop that counts its cell towards the sentinel, and updates other cells as it goes.
fn counted(fragment: impl Strategy<Value = Fragment>) -> impl Strategy<Value = Fragment> {
    let count = prop_oneof![12 => Just(-1), 1 => select(vec![1, 3, -3, -2])];
    (sentinel(), count, vec(at_offset(fragment), 0..4), any::<prop::sample::Index>()).prop_map(
        |(sentinel, count, mut body, position)| {
            body.insert(position.index(body.len() + 1), vec![add(count)]);
            repeat(sentinel, body.concat())
        },
    )
}

fn drain_into(targets: &[i64]) -> Fragment {
    let visits = targets.iter().flat_map(|&by| [shift(by), add(1), shift(-by)]);
    repeat(0, visits.chain([add(-1)]).collect())
}

fn copy(target: i64, scratch: i64) -> Fragment {
    [drain_into(&[target, scratch]), at(scratch, drain_into(&[-scratch]))].concat()
}

/// Adds a cell to another, optionally through a scratch cell that restores it.
fn transfer() -> impl Strategy<Value = Fragment> {
    (offset(), prop::option::of(offset())).prop_map(|(target, scratch)| match scratch {
        None => drain_into(&[target]),
        Some(scratch) => copy(target, scratch),
    })
}

fn scan() -> impl Strategy<Value = Fragment> {
    (sentinel(), offset(), prop_oneof![3 => Just(0), 1 => -2..3_i64]).prop_map(
        |(sentinel, by, mark)| match mark {
            0 => repeat(sentinel, vec![shift(by)]),
            _ => repeat(sentinel, vec![add(mark), shift(by), add(-mark)]),
        },
    )
}

/// Counts two cells down together, and tests the second by where a scan leaves the pointer.
fn countdown(fragment: impl Strategy<Value = Fragment> + Clone) -> impl Strategy<Value = Fragment> {
    let arm = || fragments(at_offset(fragment.clone()), 0..2);
    (select(vec![-1, 1]), arm(), arm(), transfer()).prop_map(|(way, usual, rare, refill)| {
        let usual = repeat(0, [usual, vec![shift(way), add(1), shift(2 * way)]].concat());
        let rare = repeat(0, [rare, refill, vec![shift(way), add(1), shift(2 * way)]].concat());
        let counting = vec![add(-1), shift(way), add(-1)];
        repeat(0, [counting, usual, vec![shift(way)], rare, vec![shift(-5 * way)]].concat())
    })
}

/// Counts two cells together, and does extra work when a copy of the second equals a sentinel.
fn counted_pair(fragment: impl Strategy<Value = Fragment>) -> impl Strategy<Value = Fragment> {
    let count = || prop_oneof![6 => Just(-1), 1 => select(vec![0, 1, 2, 3, -3])];
    let parts =
        (count(), count(), sentinel(), transfer(), vec(at_offset(fragment), 2), any::<[bool; 4]>());
    parts.prop_map(|(first, second, sentinel, rare, extras, [clears, keeps, is_busy, is_calm])| {
        let only_if =
            |wanted: bool, fragment: &Fragment| if wanted { fragment.clone() } else { Vec::new() };
        let clear = vec![symbol('*', 0)];
        let settle = vec![symbol('*', 0), add(sentinel as i64)];
        let watched = [
            vec![add(second)],
            only_if(clears, &[at(1, clear.clone()), at(2, clear.clone())].concat()),
            copy(1, 2),
            only_if(keeps, &[at(3, clear.clone()), copy(3, 2)].concat()),
            at(2, vec![add(1)]),
            at(1, repeat(sentinel, [at(1, vec![add(-1)]), settle].concat())),
            at(2, repeat(0, [rare, only_if(!is_calm, &extras[0]), clear].concat())),
        ];
        repeat(
            0,
            [vec![add(first)], only_if(is_busy, &extras[1]), at(1, watched.concat())].concat(),
        )
    })
}

/// Sets the cell at `offset`.
fn preset(offset: i64, value: i64) -> Fragment {
    at(offset, vec![symbol('*', 0), add(value)])
}

/// Divides the current cell by the next, or nearly does. A remainder starts at `start`, and most
/// often the two cells that the scans stop at are clear.
fn division() -> impl Strategy<Value = Fragment> {
    let extra = || prop::option::weighted(0.3, at_offset(single().prop_map(|node| vec![node])));
    let operand = |values| prop::option::weighted(0.7, values);
    let parts = (operand(0..200_i64), operand(0..12_i64), 0..2_i64, prop::bool::weighted(0.9));
    (parts, extra(), extra()).prop_map(|((dividend, divisor, start, is_clear), usual, rare)| {
        let onward = vec![shift(1), add(1), shift(2)];
        let usual = repeat(0, [usual.unwrap_or_default(), onward.clone()].concat());
        let refill = [vec![add(1 - start)], drain_into(&[-1]), vec![add(start)]].concat();
        let rare = repeat(0, [refill, rare.unwrap_or_default(), onward].concat());
        let counting = vec![add(-1), shift(1), add(-1)];
        let cleared = is_clear.then_some(0);
        let values = [dividend, divisor, Some(start), None, cleared, cleared];
        let presets = (0..).zip(values).filter_map(|(cell, value)| Some(preset(cell, value?)));
        let body = [counting, usual, vec![shift(1)], rare, vec![shift(-5)]].concat();
        presets.flatten().chain(repeat(0, body)).collect()
    })
}

/// Divides by a constant: the next cell counts down, and is refilled when a flag shows it is zero.
fn division_by_constant() -> impl Strategy<Value = Fragment> {
    (0..200_i64, 1..12_i64, 0..12_i64).prop_map(|(more, divisor, phase)| {
        let lower_flag = repeat(0, [at(1, vec![add(1)]), preset(2, 0), vec![add(-1)]].concat());
        let refill =
            repeat(0, [at(-2, vec![add(divisor)]), at(1, vec![add(1)]), vec![add(-1)]].concat());
        let body = [
            preset(3, 1),
            at(1, lower_flag),
            at(2, drain_into(&[-1])),
            at(3, refill),
            at(1, vec![add(-1)]),
            vec![add(-1)],
        ];
        [vec![add(more)], preset(1, phase), repeat(0, body.concat())].concat()
    })
}

/// Nested `if`s that each count the current cell, and add to another.
fn branch_chain() -> impl Strategy<Value = Fragment> {
    let count = prop_oneof![6 => Just(-1), 1 => select(vec![1, 3, -2])];
    (2..9_usize, count, offset(), transfer()).prop_map(|(depth, count, other, innermost)| {
        let link = [vec![add(count)], at(other, vec![add(2)])].concat();
        (0..depth).fold(innermost, |inner, _| repeat(0, [link.clone(), inner].concat()))
    })
}

fn fragment() -> impl Strategy<Value = Fragment> {
    let leaf = prop_oneof![
        8 => single().prop_map(|node| vec![node]),
        4 => (-3..4_i64).prop_map(|amount| vec![add(amount)]),
        3 => transfer(),
        1 => scan(),
        1 => prop_oneof![2 => division(), 1 => division_by_constant(), 1 => branch_chain()],
    ];
    leaf.prop_recursive(4, 40, 3, |inner| {
        let body = || fragments(inner.clone(), 0..4);
        prop_oneof![
            8 => counted(inner.clone()),
            3 => fragments(inner.clone(), 2..5),
            3 => body().prop_map(|body| repeat(0, [body, vec![symbol('*', 0)]].concat())),
            2 => (body(), offset()).prop_map(|(body, by)| repeat(0, [body, vec![shift(by)]].concat())),
            2 => countdown(inner.clone()),
            3 => counted_pair(inner.clone()),
            1 => (sentinel(), body()).prop_map(|(sentinel, body)| repeat(sentinel, body)),
        ]
    })
}

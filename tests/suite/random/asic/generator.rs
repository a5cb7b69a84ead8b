//! Generates Asic programs from a seed.

use fastrand::Rng;

use super::model::{Expression, Line, Name};

const VARIABLES: usize = 3;
const FUNCTIONS: usize = 3;

/// Values near the limits of the immediate, one-word and two-word representations, and powers of
/// five near those of a word.
const EDGES: [i128; 12] = [
    (1 << 29) - 1,
    -(1 << 29),
    1 << 31,
    (1 << 62) - 1,
    1 << 62,
    -(1 << 62),
    1 << 63,
    -(1 << 63),
    i128::MAX,
    5_i128.pow(26),
    5_i128.pow(27),
    -(5_i128.pow(28)),
];
const EXOTIC: [&str; 14] = [
    "2'3",
    "13'2",
    "i",
    "(2-i)",
    "(11^(1÷2))",
    "(2^(1÷3))",
    "(1÷(2+i))",
    "pi",
    // The parts of these are at the limits of an immediate or a word, or are multiples of five.
    "(((2^104)-1)+(!(2^104))i)",
    "((2^223)-1)i",
    "(!(2^104)÷((2^104)+1))",
    "(((2^223)-1)÷((2^222)+2))",
    "(!1000÷12)",
    "(100+10i)",
];
const UNARY: [[&str; 2]; 5] = [["!", ""], ["(", ")i"], ["e(", ")"], ["(|", "|)"], ["(||", "||)"]];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subset {
    /// Only what the reference evaluator supports.
    Integers,
    Everything,
}

pub(super) struct Generator {
    rng: Rng,
    subset: Subset,
    /// One value in this many is a list. With 0, none is.
    list_odds: u8,
    /// The first parameter of each function counts down, so that most recursion ends.
    arities: [usize; FUNCTIONS],
    parameters: usize,
}

pub(super) fn program(seed: u64, size: usize, subset: Subset) -> Vec<Line> {
    let mut rng = Rng::with_seed(seed);
    let (list_odds, arities) =
        ([0, 3, 10][rng.usize(..3)], [(); FUNCTIONS].map(|()| rng.usize(1..4)));
    let mut generator = Generator { rng, subset, list_odds, arities, parameters: 0 };
    let mut lines: Vec<_> = (0..VARIABLES)
        .map(|index| Line::Assign(Name::Variable(index), generator.constant()))
        .collect();
    lines.extend((0..FUNCTIONS).map(|function| generator.definition(function, size / 2)));
    lines.extend(generator.lines(size));
    lines.extend((0..VARIABLES).map(|index| Line::Print(read(Name::Variable(index)))));
    lines
}

fn read(name: Name) -> Expression {
    Expression::Read { name, ties: true }
}

fn binary(left: Expression, operator: char, right: Expression) -> Expression {
    Expression::Binary(Box::new(left), operator, Box::new(right))
}

impl Generator {
    fn one_in(&mut self, odds: u8) -> bool {
        odds > 0 && self.rng.u8(..odds) == 0
    }

    fn is_exotic(&mut self, odds: u8) -> bool {
        self.subset == Subset::Everything && self.one_in(odds)
    }

    fn definition(&mut self, function: usize, size: usize) -> Line {
        let arity = self.arities[function];
        self.parameters = arity;
        let (left, right) = (read(Name::Parameter(0)), Expression::Integer(0));
        let mut body = vec![Line::If { left, wants_equal: false, right, is_square: false }];
        body.extend(self.lines(size));
        let last = if self.rng.bool() { self.call(1) } else { self.expression(2) };
        body.extend([Line::Bare(last), Line::Close { is_square: false }]);
        self.parameters = 0;
        Line::Define { function, arity, body }
    }

    /// The two kinds of bracket cross freely.
    fn lines(&mut self, size: usize) -> Vec<Line> {
        let (mut lines, mut open) = (Vec::new(), Vec::new());
        for _ in 0..size {
            lines.push(match self.rng.u8(..12) {
                0..2 => {
                    let (wants_equal, is_square) = (self.one_in(3), self.rng.bool());
                    open.push(is_square);
                    Line::If {
                        left: self.expression(2),
                        wants_equal,
                        right: self.expression(1),
                        is_square,
                    }
                }
                2..5 if !open.is_empty() => {
                    Line::Close { is_square: open.swap_remove(self.rng.usize(..open.len())) }
                }
                5 if self.parameters == 0 => {
                    let function = self.rng.usize(..FUNCTIONS);
                    self.definition(function, 1)
                }
                5..8 => Line::Assign(self.name(1), self.expression(2)),
                8 => Line::Bare(self.expression(2)),
                _ => Line::Print(self.expression(3)),
            });
        }
        lines.extend(open.into_iter().map(|is_square| Line::Close { is_square }));
        lines
    }

    fn name(&mut self, first_parameter: usize) -> Name {
        match self.parameters > first_parameter && self.rng.bool() {
            true => Name::Parameter(self.rng.usize(first_parameter..self.parameters)),
            false => Name::Variable(self.rng.usize(..VARIABLES)),
        }
    }

    fn constant(&mut self) -> Expression {
        if self.one_in(self.list_odds) {
            Expression::List(vec![self.scalar(), self.scalar()])
        } else {
            self.scalar()
        }
    }

    fn scalar(&mut self) -> Expression {
        if self.is_exotic(6) {
            Expression::Exotic(EXOTIC[self.rng.usize(..EXOTIC.len())])
        } else if self.one_in(25) {
            Expression::Integer(EDGES[self.rng.usize(..EDGES.len())])
        } else {
            Expression::Integer(self.rng.i128(-3..9))
        }
    }

    fn call(&mut self, depth: u8) -> Expression {
        let function = self.rng.usize(..FUNCTIONS);
        let mut arguments = vec![match self.parameters {
            0 => Expression::Integer(self.rng.i128(1..3)),
            _ => binary(read(Name::Parameter(0)), '-', Expression::Integer(1)),
        }];
        arguments.extend((1..self.arities[function]).map(|_| self.expression(depth)));
        Expression::Call {
            function,
            ties: !self.one_in(6),
            is_digitwise: self.is_exotic(12),
            arguments,
        }
    }

    fn expression(&mut self, depth: u8) -> Expression {
        let Some(depth) = depth.checked_sub(1).filter(|_| !self.one_in(5)) else {
            return match self.rng.u8(..3) {
                0 => self.constant(),
                _ => Expression::Read { name: self.name(0), ties: !self.one_in(6) },
            };
        };
        if self.one_in(self.list_odds) {
            return Expression::List(
                (0..self.rng.u8(1..4)).map(|_| self.expression(depth)).collect(),
            );
        }
        let divisor = Expression::Integer([2, 3, 4, 5, 7, 10, 25, -3][self.rng.usize(..8)]);
        match self.rng.u8(..12) {
            0..2 => self.call(depth.min(1)),
            2 => {
                let unary = if self.is_exotic(2) { self.rng.usize(..UNARY.len()) } else { 0 };
                Expression::Unary(UNARY[unary], Box::new(self.expression(depth)))
            }
            3 => binary(self.expression(depth), if self.is_exotic(2) { '÷' } else { '%' }, divisor),
            4 if self.is_exotic(2) => {
                binary(self.expression(depth), '^', Expression::Integer(self.rng.i128(-1..4)))
            }
            5 => {
                let (dividend, divisor) = match self.is_exotic(2) {
                    true => (read(self.name(0)), read(self.name(0))),
                    false => (read(self.name(0)), divisor),
                };
                let rest = binary(dividend.clone(), '%', divisor.clone());
                let multiple = binary(dividend, '-', rest);
                if self.is_exotic(1) { binary(multiple, '÷', divisor) } else { multiple }
            }
            _ => {
                let operators =
                    if self.is_exotic(6) { ['÷', '%', '&', '~'] } else { ['+', '-', '*', '+'] };
                binary(
                    self.expression(depth),
                    operators[self.rng.usize(..4)],
                    self.expression(depth),
                )
            }
        }
    }
}

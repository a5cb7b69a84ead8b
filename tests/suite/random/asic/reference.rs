//! A reference evaluator for programs on ordinary integers, in continuation-passing style: a fork
//! calls the rest of its command once for each item.

use std::collections::HashMap;

use super::model::{Expression, Line, Name};
use crate::support::counts::{Counts, SiteCounts};

const MAX_DEPTH: usize = 12;

/// Why evaluation was cut short.
#[derive(Debug, PartialEq, Eq)]
enum Abort {
    /// Out of budget, too deep, or a number overflowed.
    GaveUp,
    /// A condition was false on one arm.
    Refuted,
}

/// The items that earlier mentions on this arm have chosen.
#[derive(Clone, Default)]
struct Ties {
    items: HashMap<Name, i128>,
    /// By function, arguments and length.
    positions: HashMap<(usize, Vec<i128>, usize), usize>,
}

type Continuation<'r, 'a, T> = &'r mut dyn FnMut(&mut Machine<'a>, T, &Ties) -> Result<(), Abort>;

#[derive(Default)]
struct Machine<'a> {
    variables: HashMap<usize, Vec<i128>>,
    functions: HashMap<usize, &'a [Line]>,
    frames: Vec<Vec<Vec<i128>>>,
    output: String,
    budget: u64,
    counter: SiteCounts,
}

/// What the program prints in decimal notation, and its counts if it ends.
pub(super) fn evaluate(program: &[Line], budget: u64) -> (String, Option<Counts>) {
    let mut machine = Machine { budget, ..Machine::default() };
    for line in program {
        if let Line::Define { function, body, .. } = line {
            machine.functions.entry(*function).or_insert(body);
        }
    }
    let counts = machine.run(program).ok().map(|_| counts(program, &machine.counter));
    (machine.output, counts)
}

fn counts(lines: &[Line], counter: &SiteCounts) -> Counts {
    let of = |line: &Line| match line {
        Line::Define { body, .. } => counts(body, counter),
        Line::Close { .. } => Vec::new(),
        _ => vec![counter.of(line)],
    };
    lines.iter().flat_map(of).collect()
}

/// The index of the line that closes the if at `start`.
fn closer(lines: &[Line], start: usize, kind: bool) -> usize {
    let mut depth = 0;
    let closes = |&index: &usize| {
        match lines[index] {
            Line::If { is_square, .. } if is_square == kind => depth += 1,
            Line::Close { is_square } if is_square == kind => depth -= 1,
            _ => {}
        }
        depth == 0
    };
    (start..).find(closes).unwrap()
}

impl<'a> Machine<'a> {
    fn run(&mut self, lines: &'a [Line]) -> Result<Vec<i128>, Abort> {
        let (mut result, mut index) = (vec![0], 0);
        while let Some(line) = lines.get(index) {
            self.counter.began(line);
            match line {
                Line::If { left, wants_equal, right, is_square } => {
                    let tested = self.fork(left, &Ties::default(), &mut |machine, left, ties| {
                        machine.fork(right, ties, &mut |_, right, _| {
                            ((left == right) == *wants_equal).then_some(()).ok_or(Abort::Refuted)
                        })
                    });
                    match tested {
                        Err(Abort::Refuted) => index = closer(lines, index, *is_square),
                        other => other?,
                    }
                }
                Line::Close { .. } => {}
                Line::Assign(name, value) => *self.variable_mut(*name) = self.collect(value)?,
                Line::Print(value) => {
                    self.fork(value, &Ties::default(), &mut |machine, value, _| {
                        machine.output += &format!("{value}\n");
                        Ok(())
                    })?
                }
                Line::Bare(value) => result = self.collect(value)?,
                Line::Define { function, body, .. } => drop(self.functions.insert(*function, body)),
            }
            index += 1;
        }
        Ok(result)
    }

    fn variable_mut(&mut self, name: Name) -> &mut Vec<i128> {
        match name {
            Name::Variable(index) => self.variables.entry(index).or_default(),
            Name::Parameter(index) => &mut self.frames.last_mut().unwrap()[index],
        }
    }

    fn collect(&mut self, expression: &'a Expression) -> Result<Vec<i128>, Abort> {
        let mut results = Vec::new();
        self.fork(expression, &Ties::default(), &mut |_, value, _| {
            results.push(value);
            Ok(())
        })?;
        Ok(results)
    }

    fn fork(
        &mut self,
        expression: &'a Expression,
        ties: &Ties,
        outer: Continuation<'_, 'a, i128>,
    ) -> Result<(), Abort> {
        let rest: Continuation<'_, 'a, i128> = &mut |machine, value, ties| {
            machine.budget = machine.budget.checked_sub(1).ok_or(Abort::GaveUp)?;
            outer(machine, value, ties)
        };
        match expression {
            Expression::Integer(value) => rest(self, *value, ties),
            Expression::Exotic(_) => unreachable!("the generator was limited to integers"),
            Expression::Read { name, ties: true } if let Some(&item) = ties.items.get(name) => {
                rest(self, item, ties)
            }
            Expression::Read { name, ties: is_tying } => {
                let items = self.variable_mut(*name).clone();
                items.iter().try_for_each(|&item| {
                    let mut ties = ties.clone();
                    ties.items.extend((*is_tying && items.len() > 1).then_some((*name, item)));
                    rest(self, item, &ties)
                })
            }
            Expression::Call { function, ties: is_tying, arguments, .. } => {
                self.fork_all(arguments, Vec::new(), ties, &mut |machine, arguments, ties| {
                    let items = machine.call(*function, &arguments)?;
                    let key = (*function, arguments, items.len());
                    if let Some(&position) = ties.positions.get(&key).filter(|_| *is_tying) {
                        return rest(machine, items[position], ties);
                    }
                    items.iter().enumerate().try_for_each(|(position, &item)| {
                        let mut ties = ties.clone();
                        ties.positions.extend(is_tying.then(|| (key.clone(), position)));
                        rest(machine, item, &ties)
                    })
                })
            }
            Expression::Unary(_, operand) => {
                self.fork(operand, ties, &mut |machine, value, ties| rest(machine, -value, ties))
            }
            Expression::Binary(left, operator, right) => {
                self.fork(left, ties, &mut |machine, left, ties| {
                    machine.fork(right, ties, &mut |machine, right, ties| {
                        rest(machine, operate(left, *operator, right)?, ties)
                    })
                })
            }
            Expression::List(items) => {
                items.iter().try_for_each(|item| self.fork(item, ties, rest))
            }
        }
    }

    fn fork_all(
        &mut self,
        expressions: &'a [Expression],
        values: Vec<i128>,
        ties: &Ties,
        rest: Continuation<'_, 'a, Vec<i128>>,
    ) -> Result<(), Abort> {
        let Some((first, others)) = expressions.split_first() else {
            return rest(self, values, ties);
        };
        self.fork(first, ties, &mut |machine, value, ties| {
            machine.fork_all(others, [&values[..], &[value]].concat(), ties, rest)
        })
    }

    fn call(&mut self, function: usize, arguments: &[i128]) -> Result<Vec<i128>, Abort> {
        if self.frames.len() == MAX_DEPTH {
            return Err(Abort::GaveUp);
        }
        self.frames.push(arguments.iter().map(|&argument| vec![argument]).collect());
        let result = self.run(self.functions[&function]);
        self.frames.pop();
        result
    }
}

fn operate(left: i128, operator: char, right: i128) -> Result<i128, Abort> {
    let result = match operator {
        '+' => left.checked_add(right),
        '-' => left.checked_sub(right),
        '*' => left.checked_mul(right),
        _ => Some((left % right + right) % right),
    };
    result.filter(|&result| result != i128::MIN).ok_or(Abort::GaveUp)
}

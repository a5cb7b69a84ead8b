//! Functions that are applied digit by digit: `&`, `~` and `#f(..)`.
//!
//! A table lists the tuples of digits that the function must be called for, takes its result for
//! each, and is then assembled into a number or a list.

use std::mem;
use std::rc::Rc;

use dashu_int::{IBig, Sign};
use hashbrown::HashMap;

use super::exact::{Exact, common_length, digits_within};
use super::heap::Object;
use super::{Calculator, Fault, Numeral, Operator, Outcome, Value};

/// The different digits that a position may have, in the order in which they were first given.
#[derive(Clone, Copy, Default)]
pub(super) struct Choices {
    digits: [u8; 5],
    count: u8,
}

impl Choices {
    fn only(digit: u8) -> Self {
        Self { digits: [digit; 5], count: 1 }
    }

    pub(super) fn add(&mut self, digit: u8) {
        if !self.all().contains(&digit) {
            self.digits[usize::from(self.count)] = digit;
            self.count += 1;
        }
    }

    pub(super) fn all(&self) -> &[u8] {
        &self.digits[..self.count.into()]
    }

    /// The digit that member number `member` has here. What is left of it is for the next position.
    pub(super) fn choose(&self, member: &mut u64) -> u8 {
        let count = u64::from(self.count);
        self.digits[(mem::replace(member, *member / count) % count) as usize]
    }
}

/// A function of the digits of numbers that do not repeat together.
pub(super) struct Mapping {
    pub(super) arguments: Vec<Value>,
    /// For every tuple, in counting order.
    pub(super) results: Vec<Choices>,
}

impl Mapping {
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.arguments) + size_of_val(&*self.results)
    }
}

pub(super) struct Table {
    /// Its results are those so far.
    mapping: Mapping,
    layout: Option<Layout>,
}

/// The tuples of numbers that repeat together.
struct Layout {
    /// The different ones, end to end, in order of first appearance from the right.
    tuples: Vec<u8>,
    /// Which of them each position has. Those from `tail` on are the block.
    positions: Vec<usize>,
    tail: usize,
}

impl Table {
    pub(super) fn values(&self) -> &[Value] {
        &self.mapping.arguments
    }

    pub(super) fn bytes(&self) -> usize {
        let layout =
            self.layout.as_ref().map_or(0, |it| it.tuples.len() + size_of_val(&*it.positions));
        size_of::<Self>() + self.mapping.bytes() + layout
    }

    fn is_filled(&self) -> bool {
        let (arity, done) = (self.mapping.arguments.len(), self.mapping.results.len());
        match &self.layout {
            Some(layout) => done * arity == layout.tuples.len(),
            None => power_of_five(arity) == Some(done),
        }
    }

    /// One digit of the tuple whose result comes next.
    fn digit(&self, index: usize) -> Option<u8> {
        let (arity, done) = (self.mapping.arguments.len(), self.mapping.results.len());
        let later = arity.checked_sub(index + 1)?;
        match &self.layout {
            Some(layout) => layout.tuples.get(done * arity + index).copied(),
            None => Some(power_of_five(later).map_or(0, |place| (done / place % 5) as u8)),
        }
    }
}

fn power_of_five(exponent: usize) -> Option<usize> {
    5_usize.checked_pow(exponent.try_into().ok()?)
}

impl Calculator<'_> {
    pub(super) fn digit_by_digit(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Outcome<Value> {
        // Left of an ordinary integer's own digits, `&` gives zeros.
        let length = |value| match self.exact(value).as_deref() {
            Some(Exact::Integer(it)) if it.sign() == Sign::Positive => Some(digits_within(it)),
            _ => None,
        };
        if let (Operator::And, Some(count)) =
            (operator, [left, right].into_iter().filter_map(length).min())
        {
            let pairs =
                self.last_digits(left, count)?.into_iter().zip(self.last_digits(right, count)?);
            let digits: Vec<_> =
                pairs.map(|(left, right)| operator.on_digits(left, right)).collect();
            let result = self.meter.integer_of(&digits)?;
            return Ok(self.store_integer(result));
        }

        let mut table = self.table_for(vec![left, right])?;
        while let (false, Some(left), Some(right)) =
            (table.is_filled(), table.digit(0), table.digit(1))
        {
            table.mapping.results.push(Choices::only(operator.on_digits(left, right)));
        }
        self.assemble_from(Self::parts(&table))
    }

    fn table_for(&mut self, arguments: Vec<Value>) -> Outcome<Table> {
        let numerals = self.numerals(&arguments)?;
        let layout = numerals.map(|numerals| self.lay_out(&numerals)).transpose()?.flatten();
        Ok(Table { mapping: Mapping { arguments, results: Vec::new() }, layout })
    }

    /// `None` if any of the numbers has no numeral.
    pub(super) fn numerals(&mut self, values: &[Value]) -> Outcome<Option<Vec<Numeral>>> {
        let mut numeral = |&value: &Value| {
            let exact = self.exact(value);
            let Some(rational) = exact.as_deref().and_then(Exact::as_rational) else {
                return Ok(None);
            };
            let numeral = self.meter.numeral_of(&rational)?;
            self.meter.keep(numeral.as_ref().map_or(0, |it| it.tail.len() + it.block.len()))?;
            Ok(numeral)
        };
        values.iter().map(&mut numeral).collect()
    }

    fn lay_out(&mut self, numerals: &[Numeral]) -> Outcome<Option<Layout>> {
        let Some(block) = common_length(numerals.iter().map(|it| it.block.len())) else {
            return Ok(None);
        };
        let tail = numerals.iter().map(|it| it.tail.len()).max().unwrap_or(0);
        self.meter.fit(((tail + block) * (size_of::<usize>() + size_of::<Choices>())) as u64)?;

        let mut layout = Layout { tuples: Vec::new(), positions: Vec::new(), tail };
        let (mut numbers, mut tuple) = (HashMap::<Vec<u8>, usize>::new(), Vec::new());
        for position in 0..tail + block {
            self.meter.charge(16 * numerals.len())?;
            tuple.clear();
            tuple.extend(numerals.iter().map(|numeral| numeral.digit(position)));
            layout.positions.push(*numbers.entry_ref(&tuple[..]).or_insert_with(|| {
                layout.tuples.extend(&tuple);
                layout.tuples.len() / tuple.len() - 1
            }));
            self.meter.fit(2 * layout.tuples.len() as u64)?;
        }
        Ok(Some(layout))
    }

    /// A table for the items of a list.
    pub(crate) fn tabulate(&mut self, arguments: Value) -> Outcome<Value> {
        let arguments = match self.objects.get(arguments) {
            Some(Object::List(items)) => items.to_vec(),
            _ => vec![arguments],
        };
        let table = self.table_for(arguments)?;
        Ok(self.objects.add(Object::Table(Box::new(table))))
    }

    fn table(&mut self, table: Value) -> Outcome<&mut Table> {
        match self.objects.get_mut(table) {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(Fault::Misuse.into()),
        }
    }

    pub(crate) fn is_filled(&mut self, table: Value) -> Outcome<bool> {
        Ok(self.table(table)?.is_filled())
    }

    pub(crate) fn next_digit(&mut self, table: Value, index: usize) -> Outcome<Value> {
        Ok(Value::of_digit(self.table(table)?.digit(index).ok_or(Fault::Misuse)?))
    }

    /// Takes what the function has returned for the next tuple.
    pub(crate) fn record(&mut self, table: Value, result: Value) -> Outcome<()> {
        let choices = self.last_digits_of_items(result)?;
        self.table(table)?.mapping.results.push(choices);
        self.objects.count(size_of::<Choices>());
        Ok(())
    }

    pub(crate) fn assemble(&mut self, table: Value) -> Outcome<Value> {
        match self.table(table)? {
            table if table.is_filled() => {
                let parts = Self::parts(table);
                self.assemble_from(parts)
            }
            _ => Err(Fault::Misuse.into()),
        }
    }

    fn parts(Table { mapping, layout }: &Table) -> Positions {
        let Some(Layout { positions, tail, .. }) = layout else {
            let (arguments, results) = (mapping.arguments.clone(), mapping.results.clone());
            return Positions::Mapped(Rc::new(Mapping { arguments, results }));
        };
        let choices = positions.iter().map(|&tuple| mapping.results[tuple]).collect();
        Positions::Repeating { choices, tail: *tail }
    }

    /// The choices at each of the last `count` positions, lowest first.
    pub(super) fn mapped_choices(
        &mut self,
        mapping: &Mapping,
        count: usize,
    ) -> Outcome<Vec<Choices>> {
        self.meter.fit((count as u64).saturating_mul(2 * size_of::<usize>() as u64))?;
        let mut tuples = vec![0; count];
        for &argument in &mapping.arguments {
            for (tuple, digit) in tuples.iter_mut().zip(self.last_digits(argument, count)?) {
                *tuple = 5 * *tuple + usize::from(digit);
            }
        }
        Ok(tuples.into_iter().map(|tuple| mapping.results[tuple]).collect())
    }

    pub(super) fn map_digits(
        &mut self,
        mapping: &Mapping,
        mut member: u64,
        count: usize,
    ) -> Outcome<IBig> {
        let choices = self.mapped_choices(mapping, count)?;
        let digits: Vec<_> = choices.iter().map(|choices| choices.choose(&mut member)).collect();
        self.meter.integer_of(&digits)
    }
}

/// The choices at every position.
pub(super) enum Positions {
    /// Those from `tail` on are the block.
    Repeating {
        choices: Vec<Choices>,
        tail: usize,
    },
    Mapped(Rc<Mapping>),
}

//! `#f(..)`, which applies a user function digit by digit.
//!
//! A table lists the tuples of digits that the function must be called for, records its result for
//! each, and is then assembled into a number or a list.

use std::rc::Rc;

use hashbrown::HashMap;

use super::calculator::Calculator;
use super::error::{CalcResult, NumberError};
use super::exact::common_period;
use super::heap::{Choices, Layout, Mapping, Object, Positions, Table};
use super::numeral::Numeral;
use super::value::Value;

impl Calculator<'_> {
    fn table_for(&mut self, arguments: Vec<Value>) -> CalcResult<Table> {
        let numerals = self.numerals(&arguments)?;
        let layout = numerals.map(|numerals| self.lay_out(&numerals)).transpose()?.flatten();
        Ok(Table { mapping: Mapping { arguments, results: Vec::new() }, layout })
    }

    fn lay_out(&mut self, numerals: &[Numeral]) -> CalcResult<Option<Layout>> {
        let Some(block) = common_period(numerals.iter().map(|it| it.block.len())) else {
            return Ok(None);
        };
        let tail = numerals.iter().map(|it| it.tail.len()).max().unwrap_or(0);
        self.cx
            .check_memory(((tail + block) * (size_of::<usize>() + size_of::<Choices>())) as u64)?;

        let mut layout = Layout { tuples: Vec::new(), positions: Vec::new(), tail };
        let (mut numbers, mut tuple) = (HashMap::<Vec<u8>, usize>::new(), Vec::new());
        for position in 0..tail + block {
            self.cx.charge(16 * numerals.len())?;
            tuple.clear();
            tuple.extend(numerals.iter().map(|numeral| numeral.digit(position)));
            layout.positions.push(*numbers.entry_ref(&tuple[..]).or_insert_with(|| {
                layout.tuples.extend(&tuple);
                layout.tuples.len() / tuple.len() - 1
            }));
            self.cx.check_memory(2 * layout.tuples.len() as u64)?;
        }
        Ok(Some(layout))
    }

    /// Creates the table for a call whose arguments are the items of a list.
    pub(crate) fn tabulate(&mut self, arguments: Value) -> CalcResult<Value> {
        let arguments = match self.objects.get(arguments) {
            Some(Object::List(items)) => items.to_vec(),
            _ => vec![arguments],
        };
        let table = self.table_for(arguments)?;
        Ok(self.objects.add(Object::Table(Box::new(table))))
    }

    fn table(&mut self, table: Value) -> CalcResult<&mut Table> {
        match self.objects.get_mut(table) {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(NumberError::TypeMismatch.into()),
        }
    }

    pub(crate) fn is_filled(&mut self, table: Value) -> CalcResult<bool> {
        Ok(self.table(table)?.is_filled())
    }

    pub(crate) fn next_digit(&mut self, table: Value, index: usize) -> CalcResult<Value> {
        Ok(Value::of_digit(self.table(table)?.digit(index).ok_or(NumberError::TypeMismatch)?))
    }

    /// Records the function's result for the next tuple.
    pub(crate) fn record(&mut self, table: Value, result: Value) -> CalcResult<()> {
        let choices = self.last_digits_of_items(result)?;
        self.table(table)?.mapping.results.push(choices);
        self.objects.count(size_of::<Choices>());
        Ok(())
    }

    pub(crate) fn assemble(&mut self, table: Value) -> CalcResult<Value> {
        match self.table(table)? {
            table if table.is_filled() => {
                let parts = Self::parts(table);
                self.assemble_from(parts)
            }
            _ => Err(NumberError::TypeMismatch.into()),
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
}

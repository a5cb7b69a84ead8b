//! `#f(..)`, which applies a user function digit by digit.
//!
//! A table lists the tuples of digits that the function must be called for, records its result for
//! each, and is then assembled into a number or a list.

use std::rc::Rc;
use std::{mem, slice};

use hashbrown::HashMap;

use super::calculator::Calculator;
use super::error::{CalcResult, NumberError};
use super::exact::common_period;
use super::heap::{Choices, Layout, Mapping, Object, Objects, Positions, SmallTable, Table};
use super::numeral::Numeral;
use super::small::Small;
use super::value::Value;

/// The fast paths, for a call on small integers. Each returns `None`, having changed nothing, where
/// the `Calculator` method of the same name is needed.
impl Objects {
    pub(crate) fn try_tabulate(&mut self, arguments: Value) -> Option<Value> {
        let values = self.stored_items(arguments).unwrap_or(slice::from_ref(&arguments));
        let mut smalls = [Small::ZERO; SmallTable::MAX_ARITY];
        let smalls = smalls.get_mut(..values.len())?;
        for (small, value) in smalls.iter_mut().zip(values) {
            *small = value.small()?;
        }
        let mut table = self.spare_tables.pop().unwrap_or_else(|| Box::new(SmallTable::EMPTY));
        table.reset(smalls);
        Some(self.add(Object::SmallTable(table)))
    }

    #[inline(always)]
    fn small_table(&self, table: Value) -> Option<&SmallTable> {
        match self.get(table)? {
            Object::SmallTable(table) => Some(table),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn try_is_filled(&self, table: Value) -> Option<bool> {
        self.small_table(table).map(SmallTable::is_filled)
    }

    #[inline(always)]
    pub(crate) fn try_next_digit(&self, table: Value, index: usize) -> Option<Value> {
        self.small_table(table)?.digit(index).map(Value::of_digit)
    }

    /// The address of a small table. It is valid until the next collection.
    #[cfg(jit)]
    pub(crate) fn small_table_address(&mut self, table: Value) -> Option<*mut SmallTable> {
        match self.get_mut(table)? {
            Object::SmallTable(table) => Some(&raw mut **table),
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn try_record(&mut self, table: Value, result: Value) -> Option<()> {
        match self.get_mut(table)? {
            Object::SmallTable(table) => table.record(result.small()?.get().rem_euclid(5) as u8),
            _ => None,
        }
    }

    pub(crate) fn try_assemble(&mut self, table: Value) -> Option<Value> {
        let number = self.small_table(table)?.assemble()?;
        Some(self.store_word(number))
    }
}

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
        if let Some(table) = self.objects.try_tabulate(arguments) {
            return Ok(table);
        }
        let arguments = self.objects.stored_items(arguments).unwrap_or(&[arguments]).to_vec();
        let table = self.table_for(arguments)?;
        Ok(self.objects.add(Object::Table(Box::new(table))))
    }

    /// Converts a small table to a general one, which has the same tuples in the same order.
    fn table(&mut self, table: Value) -> CalcResult<&mut Table> {
        if let Some(small) = self.objects.small_table(table) {
            let results = small.recorded().map(Choices::only).collect();
            let arguments = small.arguments().iter().copied().map(Value::of).collect();
            let mut general = self.table_for(arguments)?;
            general.mapping.results = results;
            self.objects.count(general.bytes());
            let slot = self.objects.get_mut(table).expect("it is a table");
            // Machine code may still point to the small one, so that is emptied and left as garbage.
            if let Object::SmallTable(mut small) =
                mem::replace(slot, Object::Table(Box::new(general)))
            {
                *small = SmallTable::EMPTY;
                self.objects.add(Object::SmallTable(small));
            }
        }
        match self.objects.get_mut(table) {
            Some(Object::Table(table)) => Ok(table),
            _ => Err(NumberError::TypeMismatch.into()),
        }
    }

    pub(crate) fn is_filled(&mut self, table: Value) -> CalcResult<bool> {
        match self.objects.try_is_filled(table) {
            Some(is_filled) => Ok(is_filled),
            None => Ok(self.table(table)?.is_filled()),
        }
    }

    pub(crate) fn next_digit(&mut self, table: Value, index: usize) -> CalcResult<Value> {
        if let Some(digit) = self.objects.try_next_digit(table, index) {
            return Ok(digit);
        }
        Ok(Value::of_digit(self.table(table)?.digit(index).ok_or(NumberError::TypeMismatch)?))
    }

    /// Records the function's result for the next tuple.
    pub(crate) fn record(&mut self, table: Value, result: Value) -> CalcResult<()> {
        if self.objects.try_record(table, result).is_some() {
            return Ok(());
        }
        let choices = self.last_digits_of_items(result)?;
        if let &[digit] = choices.all()
            && self.objects.try_record(table, Value::of_digit(digit)).is_some()
        {
            return Ok(());
        }
        self.table(table)?.mapping.results.push(choices);
        self.objects.count(size_of::<Choices>());
        Ok(())
    }

    pub(crate) fn assemble(&mut self, table: Value) -> CalcResult<Value> {
        if let Some(number) = self.objects.try_assemble(table) {
            return Ok(number);
        }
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

//! Builds a list in which an endless fork takes part. Such a fork runs one arm, whose results are
//! formulas that stand for those of all its arms.

use std::mem;

use crate::adic::calculator::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::heap::{Builder, Cycle, ENDLESS, Formula, Object};
use crate::adic::value::Value;
use crate::allocation;

impl Calculator<'_> {
    fn builder(&mut self, list: Value) -> CalcResult<&mut Builder> {
        match self.objects.get_mut(list) {
            Some(Object::Builder(builder)) => Ok(builder),
            _ => Err(NumberError::TypeMismatch.into()),
        }
    }

    /// Returns a builder that holds the results so far.
    fn reopen(&mut self, list: Value) -> CalcResult<Value> {
        if self.builder(list).is_ok() {
            return Ok(list);
        }
        let builder = self.objects.add(Object::Builder(Box::default()));
        if list == Value::NOTHING { Ok(builder) } else { self.append_with_endless(builder, list) }
    }

    pub(super) fn append_with_endless(&mut self, list: Value, more: Value) -> CalcResult<Value> {
        let list = self.reopen(list)?;
        // Nothing after an endless fork can ever be reached.
        if self.builder(list)?.cycle.is_some() {
            return Ok(list);
        }
        if self.objects.length(more) == ENDLESS {
            let fork = self.builder(list)?.starts.len();
            let member = self.formula(Formula::Member { list: more, fork });
            self.open_endless_fork(list)?;
            self.builder(list)?.items.push(member);
            return self.close_endless_fork(list);
        }

        let more = self.stored(more)?;
        let count = self.objects.items(&more).map_or(0, <[_]>::len);
        self.cx.charge(count)?;
        self.reserve(list, count)?;
        let mut items = mem::take(&mut self.builder(list)?.items);
        items.extend(self.objects.items(&more).unwrap_or_default());
        self.builder(list)?.items = items;
        Ok(list)
    }

    fn reserve(&mut self, list: Value, more: usize) -> CalcResult<()> {
        let items = &self.builder(list)?.items;
        let (length, capacity) = (items.len(), items.capacity());
        if length + more > capacity {
            let wanted = (length + more).max(capacity + capacity / 2).max(8);
            let bytes = (wanted - capacity) * size_of::<Value>();
            self.cx.reserve_memory(bytes)?;
            let items = &mut self.builder(list)?.items;
            allocation::fallible(|| items.try_reserve_exact(wanted - length))?;
            self.objects.count(bytes);
        }
        Ok(())
    }

    pub(super) fn open_endless_fork(&mut self, list: Value) -> CalcResult<Value> {
        let list = self.reopen(list)?;
        let builder = self.builder(list)?;
        builder.starts.push(builder.items.len());
        self.objects.count(size_of::<usize>());
        Ok(list)
    }

    pub(super) fn close_endless_fork(&mut self, list: Value) -> CalcResult<Value> {
        let builder = self.builder(list)?;
        let start = builder.starts.pop().ok_or(NumberError::TypeMismatch)?;
        builder.cycle.get_or_insert((start, builder.starts.len()));
        Ok(list)
    }

    pub(super) fn finish_endless(&mut self, list: Value) -> CalcResult<Value> {
        let Builder { items, cycle, .. } = self.builder(list)?;
        match *cycle {
            Some((start, fork)) if start < items.len() => {
                let cycle = Cycle { items: mem::take(items).into_boxed_slice(), start, fork };
                Ok(self.objects.add(Object::Cycle(Box::new(cycle))))
            }
            _ if items.len() > 1 => {
                // The builder gets its items back, in case this must be retried.
                let items = mem::take(items);
                let finished = self.list_of(&items);
                self.builder(list)?.items = items;
                finished
            }
            _ => items.first().copied().ok_or(NumberError::TypeMismatch.into()),
        }
    }
}

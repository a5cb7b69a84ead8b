//! Builds a list from the results of a forked command's arms.
//!
//! The list starts as [`Value::NOTHING`], and after one result it is that result. So a command
//! with a single arm allocates nothing, and a copy of a list is the list itself.

use std::mem;

use super::Mark;
use crate::adic::calculator::Calculator;
use crate::adic::error::{CalcError, CalcResult, NumberError};
use crate::adic::heap::{Builder, Cycle, ENDLESS, Formula, Object, Objects};
use crate::adic::value::Value;

impl Objects {
    /// The fast path of `append`. `None` if it would allocate.
    #[inline(always)]
    pub(crate) fn try_append(&mut self, list: Value, item: Value) -> Option<Value> {
        match self.get_mut(list) {
            _ if list == Value::NOTHING => Some(item),
            Some(Object::Builder(builder))
                if item.is_exact()
                    && builder.cycle.is_none()
                    && builder.items.len() < builder.items.capacity() =>
            {
                builder.items.push(item);
                Some(list)
            }
            _ => None,
        }
    }
}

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
        if list == Value::NOTHING { Ok(builder) } else { self.append(builder, list) }
    }

    /// Adds a number, or all the items of a list.
    pub(crate) fn append(&mut self, list: Value, more: Value) -> CalcResult<Value> {
        if list == Value::NOTHING {
            return Ok(more);
        }
        let list = self.reopen(list)?;
        if self.builder(list)?.cycle.is_some() {
            return Ok(list);
        }
        let length = self.objects.length(more);
        if length == ENDLESS {
            let fork = self.builder(list)?.starts.len();
            let member = self.formula(Formula::Member { list: more, fork });
            self.mark(list, Mark::Open)?;
            self.builder(list)?.items.push(member);
            return self.mark(list, Mark::Close);
        }

        self.reserve(list, length as u64)?;
        self.cx.charge(length as usize)?;
        let before = self.builder(list)?.items.len();
        let added = (0..length).try_for_each(|position| {
            let item = self.item(more, position)?;
            self.builder(list).map(|builder| builder.items.push(item))
        });
        if added.is_err() {
            // Roll back, since the caller may retry after a collection.
            self.builder(list)?.items.truncate(before);
        }
        added.map(|()| list)
    }

    fn reserve(&mut self, list: Value, more: u64) -> CalcResult<()> {
        let items = &self.builder(list)?.items;
        let (length, capacity) = (items.len() as u64, items.capacity() as u64);
        if length + more > capacity {
            let wanted = (length + more).max(capacity + capacity / 2).max(8);
            let bytes = (wanted - capacity).saturating_mul(size_of::<Value>() as u64);
            self.cx.reserve_memory(usize::try_from(bytes).unwrap_or(usize::MAX))?;
            let extra = usize::try_from(wanted - length).map_err(|_| CalcError::OutOfMemory)?;
            self.builder(list)?
                .items
                .try_reserve_exact(extra)
                .map_err(|_| CalcError::OutOfMemory)?;
            self.objects.count(bytes as usize);
        }
        Ok(())
    }

    pub(crate) fn mark(&mut self, list: Value, mark: Mark) -> CalcResult<Value> {
        match mark {
            Mark::Open => {
                let list = self.reopen(list)?;
                let builder = self.builder(list)?;
                builder.starts.push(builder.items.len());
                self.objects.count(size_of::<usize>());
                Ok(list)
            }
            Mark::Close => {
                let builder = self.builder(list)?;
                let start = builder.starts.pop().ok_or(NumberError::TypeMismatch)?;
                builder.cycle.get_or_insert((start, builder.starts.len()));
                Ok(list)
            }
            Mark::Finish => self.finish(list),
        }
    }

    fn finish(&mut self, list: Value) -> CalcResult<Value> {
        let Some(object @ Object::Builder(_)) = self.objects.get_mut(list) else {
            return Ok(list);
        };
        let Object::Builder(builder) = mem::replace(object, Object::Free) else {
            unreachable!("it was a builder");
        };
        let (items, cycle) = (builder.items.into_boxed_slice(), builder.cycle);
        *object = match cycle {
            Some((start, fork)) if start < items.len() => {
                Object::Cycle(Box::new(Cycle { items, start, fork }))
            }
            None if items.len() > 1 => Object::List(items),
            _ => return items.first().copied().ok_or(NumberError::TypeMismatch.into()),
        };
        Ok(list)
    }
}

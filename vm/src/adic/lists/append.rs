//! Builds a list from the results of a forked command's arms.
//!
//! The list starts as [`Value::NOTHING`], and after one result it is that result. So a command
//! with a single arm allocates nothing, and a copy of a list is the list itself. After more results
//! it is a [`Buffer`]. If the first result is a list that ends where its own buffer does, that
//! buffer is extended, so `x = (x, y)` takes amortised constant time.

use std::{mem, slice};

use super::Mark;
use crate::adic::calculator::Calculator;
use crate::adic::error::{CalcError, CalcResult, NumberError};
use crate::adic::heap::{Buffer, BufferPool, ENDLESS, Object, Objects};
use crate::adic::value::Value;

impl Objects {
    /// The fast path of `append`. `None` unless it adds one number, and needs no copy.
    #[inline(always)]
    pub(crate) fn try_append(&mut self, list: Value, item: Value) -> Option<Value> {
        if list == Value::NOTHING {
            return Some(item);
        }
        if !item.is_exact() {
            return None;
        }
        if list.is_exact() {
            let mut pair = self.buffers.take(2).ok()?;
            pair.extend(&[list, item]);
            return Some(self.add(Object::Buffer(pair)));
        }
        let buffer = self.extensible(list, 1)?;
        self.buffer_mut(buffer)?.extend(&[item]);
        Some(buffer)
    }

    /// The fast path of finishing a list. `None` if it has had an endless fork.
    #[inline(always)]
    pub(crate) fn try_finish(&mut self, list: Value) -> Option<Value> {
        match self.get(list) {
            Some(Object::Buffer(items)) => {
                Some(self.add(Object::List { buffer: list, length: items.len() }))
            }
            Some(Object::Builder(_)) => None,
            _ => Some(list),
        }
    }

    /// The header of an unfinished list's buffer. It is valid until the next collection.
    #[cfg(jit)]
    pub(crate) fn open_buffer(&mut self, list: Value) -> Option<*mut Value> {
        self.buffer_mut(list).map(Buffer::header)
    }

    /// The buffer that holds exactly the list's items, if it has room for `more`.
    #[inline(always)]
    fn extensible(&self, list: Value, more: usize) -> Option<Value> {
        let (buffer, length) = match self.get(list)? {
            Object::Buffer(items) => (list, items.len()),
            &Object::List { buffer, length } => (buffer, length),
            _ => return None,
        };
        self.buffer(buffer).filter(|it| it.len() == length && it.room() >= more).map(|_| buffer)
    }

    /// The items of a list, finished or not, or a number as a list of one. `None` if they must be
    /// computed.
    pub(super) fn items<'a>(&'a self, list: &'a Value) -> Option<&'a [Value]> {
        match self.get(*list) {
            Some(Object::Buffer(buffer)) => Some(buffer.items()),
            Some(Object::List { .. }) => self.stored_items(*list),
            Some(Object::Pattern(_) | Object::Cycle(_)) => None,
            _ => Some(slice::from_ref(list)),
        }
    }

    /// Appends the items of `more` to a buffer that has room for them.
    fn extend_in_place(&mut self, buffer: Value, more: Value) -> Option<()> {
        let source = match self.get(more) {
            Some(&Object::List { buffer, .. }) => buffer,
            _ => more,
        };
        if source.slot() == buffer.slot() {
            let count = self.items(&more)?.len();
            return self.buffer_mut(buffer).map(|it| it.repeat_prefix(count));
        }
        let mut target = mem::take(self.buffer_mut(buffer)?);
        let extended = self.items(&more).map(|items| target.extend(items));
        *self.buffer_mut(buffer)? = target;
        extended
    }
}

impl Calculator<'_> {
    /// Adds a number, or all the items of a list.
    pub(crate) fn append(&mut self, list: Value, more: Value) -> CalcResult<Value> {
        if let Some(list) = self.objects.try_append(list, more) {
            return Ok(list);
        }
        let has_endless_fork = matches!(self.objects.get(list), Some(Object::Builder(_)));
        if has_endless_fork || [list, more].iter().any(|&it| self.objects.length(it) == ENDLESS) {
            return self.append_with_endless(list, more);
        }
        let (list, more) = (self.stored(list)?, self.stored(more)?);
        let count = |objects: &Objects, list| objects.items(&list).map_or(0, <[_]>::len);
        let added = count(self.objects, more);
        self.cx.charge(added)?;
        let buffer = match self.objects.extensible(list, added) {
            Some(buffer) => buffer,
            None => {
                let length = count(self.objects, list);
                self.cx.charge(length)?;
                self.cx.note_copy(length * size_of::<Value>());
                let mut copy = self.new_buffer((length + added).max(length + length / 2))?;
                copy.extend(self.objects.items(&list).unwrap_or_default());
                self.objects.add(Object::Buffer(copy))
            }
        };
        self.objects.extend_in_place(buffer, more).ok_or(NumberError::TypeMismatch)?;
        Ok(buffer)
    }

    fn new_buffer(&mut self, capacity: usize) -> CalcResult<Buffer> {
        self.cx
            .reserve_memory(BufferPool::words_for(capacity).saturating_mul(size_of::<Value>()))?;
        self.objects.buffers.take(capacity)
    }

    pub(super) fn list_of(&mut self, items: &[Value]) -> CalcResult<Value> {
        let mut buffer = self.new_buffer(items.len())?;
        buffer.extend(items);
        Ok(self.objects.add_list(buffer))
    }

    /// A finite list, with its items computed if they were only described.
    pub(super) fn stored(&mut self, list: Value) -> CalcResult<Value> {
        if self.objects.items(&list).is_some() {
            return Ok(list);
        }
        let length = self.objects.length(list);
        let mut items = self.new_buffer(length.try_into().map_err(|_| CalcError::MemoryLimit)?)?;
        for position in 0..length {
            self.cx.charge(1)?;
            items.extend(&[self.item(list, position)?]);
        }
        Ok(self.objects.add_list(items))
    }

    pub(crate) fn mark(&mut self, list: Value, mark: Mark) -> CalcResult<Value> {
        match mark {
            Mark::Open => self.open_endless_fork(list),
            Mark::Close => self.close_endless_fork(list),
            Mark::Finish => {
                self.objects.try_finish(list).map_or_else(|| self.finish_endless(list), Ok)
            }
        }
    }
}

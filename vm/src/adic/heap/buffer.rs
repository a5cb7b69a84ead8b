//! The storage of a list's items.

use crate::adic::error::CalcResult;
use crate::adic::value::Value;
use crate::allocation;

/// An array of fixed capacity that only grows at its end, and never moves.
///
/// A finished list is a prefix of a buffer, so several lists can share one. Appending to the
/// longest of them changes none of the others, and needs no copy.
///
/// Its header is in the same allocation as the items. Machine code keeps pointers to both, so only
/// a collection may free or reuse a buffer.
#[derive(Clone, Default)]
pub(crate) struct Buffer(Vec<Value>);

impl Buffer {
    /// The index of the header word that holds the number of items.
    pub(crate) const COUNT: usize = 0;
    /// Likewise, of the one that holds the most items that there is room for.
    pub(crate) const CAPACITY: usize = 1;
    /// Likewise, of the one that counts the leading items that are known to be narrow.
    const NARROW: usize = 2;
    pub(crate) const HEADER_WORDS: usize = 3;

    /// A *narrow* item is a small integer whose tagged form fits this many bits. A few products of
    /// two can be added up with no overflow.
    #[cfg(jit)]
    pub(crate) const NARROW_BITS: u32 = 30;

    fn with_words(length: usize) -> CalcResult<Self> {
        let mut words = Vec::new();
        allocation::fallible(|| words.try_reserve_exact(length))?;
        words.resize(length, Value::ZERO);
        words[Self::CAPACITY] = Value((length - Self::HEADER_WORDS) as u64);
        Ok(Self(words))
    }

    #[inline(always)]
    pub(in crate::adic) fn len(&self) -> usize {
        self.0[Self::COUNT].0 as usize
    }

    #[inline(always)]
    pub(in crate::adic) fn room(&self) -> usize {
        self.0.len() - Self::HEADER_WORDS - self.len()
    }

    #[inline(always)]
    pub(in crate::adic) fn items(&self) -> &[Value] {
        &self.0[Self::HEADER_WORDS..][..self.len()]
    }

    /// There must be room.
    #[inline(always)]
    pub(in crate::adic) fn extend(&mut self, items: &[Value]) {
        let length = self.len();
        self.0[Self::HEADER_WORDS + length..][..items.len()].copy_from_slice(items);
        self.set_len(length + items.len());
    }

    /// Appends its own first `count` items. There must be room.
    pub(in crate::adic) fn repeat_prefix(&mut self, count: usize) {
        let (start, length) = (Self::HEADER_WORDS, self.len());
        self.0.copy_within(start..start + count, start + length);
        self.set_len(length + count);
    }

    #[inline(always)]
    fn set_len(&mut self, length: usize) {
        self.0[Self::COUNT] = Value(length as u64);
    }

    pub(in crate::adic) fn bytes(&self) -> usize {
        size_of_val(&*self.0)
    }

    /// How many of the first items are narrow. Each is examined only once.
    #[cfg(jit)]
    pub(in crate::adic) fn narrow_prefix(&mut self) -> usize {
        let is_narrow = |item: &&Value| {
            let biased = item.0.wrapping_add(1 << (Self::NARROW_BITS - 1));
            item.small().is_some() && biased >> Self::NARROW_BITS == 0
        };
        let known = self.0[Self::NARROW].0 as usize;
        let count = known + self.items()[known..].iter().take_while(is_narrow).count();
        self.0[Self::NARROW] = Value(count as u64);
        count
    }

    #[cfg(jit)]
    pub(in crate::adic) fn header(&mut self) -> *mut Value {
        self.0.as_mut_ptr()
    }
}

/// Dead buffers, kept for reuse. A new one would have to be zeroed, and its pages faulted in.
#[derive(Default)]
pub(in crate::adic) struct BufferPool {
    /// Those of 2^k words are at index k.
    classes: [Vec<Buffer>; Self::MAX_WORDS.ilog2() as usize + 1],
    bytes: usize,
    pub(super) max_bytes: usize,
}

impl BufferPool {
    const MIN_WORDS: usize = 8;
    /// A longer buffer is not rounded up to a power of two, and is not kept.
    const MAX_WORDS: usize = 1 << 19;

    /// The size in words of the buffer for so many items.
    #[inline]
    pub(in crate::adic) fn words_for(items: usize) -> usize {
        match items.saturating_add(Buffer::HEADER_WORDS) {
            words @ ..=Self::MAX_WORDS => words.next_power_of_two().max(Self::MIN_WORDS),
            words => words,
        }
    }

    /// An empty buffer with room for so many items.
    #[inline]
    pub(in crate::adic) fn take(&mut self, items: usize) -> CalcResult<Buffer> {
        let words = Self::words_for(items);
        match self.class(words).and_then(Vec::pop) {
            Some(buffer) => {
                self.bytes -= buffer.bytes();
                Ok(buffer)
            }
            None => Buffer::with_words(words),
        }
    }

    pub(super) fn recycle(&mut self, mut buffer: Buffer) {
        let bytes = self.bytes + buffer.bytes();
        if bytes <= self.max_bytes
            && let Some(class) = self.class(buffer.0.len())
        {
            buffer.0[Buffer::NARROW] = Value(0);
            buffer.set_len(0);
            class.push(buffer);
            self.bytes = bytes;
        }
    }

    #[inline]
    fn class(&mut self, words: usize) -> Option<&mut Vec<Buffer>> {
        self.classes.get_mut(words.ilog2() as usize).filter(|_| words.is_power_of_two())
    }
}

//! A map from cells, as a sorted list.
//!
//! Symbolic execution makes and copies many maps of a few entries. Up to `INLINE` entries need no
//! allocation, which with a `BTreeMap` would be most of the cost.

use std::ops::Index;

use auph_vm::bytecode::Cell;
use smallvec::SmallVec;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct CellMap<V, const INLINE: usize = 2>(SmallVec<[(Cell, V); INLINE]>);

impl<V, const INLINE: usize> CellMap<V, INLINE> {
    fn find(&self, cell: Cell) -> Result<usize, usize> {
        self.0.binary_search_by_key(&cell, |&(key, _)| key)
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn contains_key(&self, &cell: &Cell) -> bool {
        self.find(cell).is_ok()
    }

    pub(super) fn get(&self, &cell: &Cell) -> Option<&V> {
        self.find(cell).ok().map(|index| &self.0[index].1)
    }

    pub(super) fn get_mut(&mut self, &cell: &Cell) -> Option<&mut V> {
        self.find(cell).ok().map(|index| &mut self.0[index].1)
    }

    pub(super) fn insert(&mut self, cell: Cell, value: V) {
        match self.find(cell) {
            Ok(index) => self.0[index].1 = value,
            Err(index) => self.0.insert(index, (cell, value)),
        }
    }

    pub(super) fn remove(&mut self, &cell: &Cell) {
        if let Ok(index) = self.find(cell) {
            self.0.remove(index);
        }
    }

    /// In ascending order of cells, as are the other iterators.
    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = (&Cell, &V)> + Clone {
        self.0.iter().map(|(cell, value)| (cell, value))
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.iter().map(|(cell, _)| cell)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &V> + Clone {
        self.iter().map(|(_, value)| value)
    }
}

impl<V, const INLINE: usize> Default for CellMap<V, INLINE> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<V, const INLINE: usize> Index<&Cell> for CellMap<V, INLINE> {
    type Output = V;

    fn index(&self, cell: &Cell) -> &V {
        self.get(cell).expect("the cell is in the map")
    }
}

impl<V, const INLINE: usize> FromIterator<(Cell, V)> for CellMap<V, INLINE> {
    fn from_iter<I: IntoIterator<Item = (Cell, V)>>(entries: I) -> Self {
        let mut map = Self::default();
        entries.into_iter().for_each(|(cell, value)| map.insert(cell, value));
        map
    }
}

impl<V, const INLINE: usize> IntoIterator for CellMap<V, INLINE> {
    type Item = (Cell, V);
    type IntoIter = smallvec::IntoIter<[(Cell, V); INLINE]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_stays_sorted_and_keeps_the_last_value_of_each_cell() {
        let entries = [(3, 'a'), (-1, 'b'), (7, 'c'), (3, 'd'), (0, 'e')];
        let mut map: CellMap<char> = entries.into_iter().map(|(at, it)| (Cell(at), it)).collect();
        map.remove(&Cell(7));
        map.remove(&Cell(8));
        assert_eq!(Vec::from_iter(map), [(Cell(-1), 'b'), (Cell(0), 'e'), (Cell(3), 'd')]);
    }
}

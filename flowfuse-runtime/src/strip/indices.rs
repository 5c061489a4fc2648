//! A counter's column, which a mask's bits give without its being filled.

use super::STRIP;
use super::column::Column;
use super::mask::Mask;
use super::storage::Storage;
use crate::optimiser::{dense, whole};
use crate::series::Series;

/// Up to one element in this many, the bits are faster than a compress of all the numbers.
const FEW: usize = 6;
/// The numbers that are written at a time. A word seldom has more, so its one branch is predicted.
const GROUP: usize = 4;

/// It stands for the numbers from `first` on, and pushes do nothing.
pub struct Indices<'a> {
    column: Column<'a, usize>,
    first: usize,
}

impl<'a> Indices<'a> {
    #[inline(always)]
    pub fn new(storage: &'a mut Storage, first: usize) -> Self {
        Indices { column: Column::new(Series::NEW, storage), first }
    }

    #[inline(always)]
    pub fn __push(&mut self, _: usize) {}

    /// As [`Column::pack`].
    #[inline(always)]
    pub fn pack(self, mask: Mask<'_>, keep: bool) -> Column<'a, usize> {
        let Indices { mut column, first } = self;
        if mask.__count(keep) * FEW > mask.len() {
            (0..dense(mask.len(), STRIP)).for_each(|place| column.__push(first.wrapping_add(place)));
            return column.pack(mask, keep);
        }
        for (start, mut word) in mask.words(keep) {
            let (first, mut slots) = (first.wrapping_add(start), column.slots.wrapping_add(column.len));
            column.len += word.count_ones() as usize;
            loop {
                for place in 0..GROUP {
                    // Gathered into a vector, the four would take longer.
                    let index = whole(first.wrapping_add(word.trailing_zeros() as usize));
                    // SAFETY: the flags are few, so the storage has room for them and a group more.
                    unsafe { slots.add(place).write(index) };
                    word &= word.wrapping_sub(1);
                }
                slots = slots.wrapping_add(GROUP);
                if word == 0 {
                    break;
                }
            }
        }
        column
    }

    /// As [`Column::split`].
    #[inline(always)]
    pub fn __split(self, mask: Mask<'_>, storage: &'a mut Storage) -> (Column<'a, usize>, Column<'a, usize>) {
        let rejected = Indices::new(storage, self.first).pack(mask, false);
        (self.pack(mask, true), rejected)
    }
}

//! The flags of a selector that are a source's own elements.

use super::column::Column;
use super::mask::Mask;
use super::storage::Storage;
use crate::bits::BitSlice;
use crate::level::Supported;
use crate::series::Series;

/// It is pushed to like a column, but with a `bitmap` it holds that one's flags from the start,
/// and pushes do nothing.
pub struct Flags<'a> {
    column: Column<'a, bool>,
    bitmap: Option<BitSlice<'a>>,
}

impl<'a> Flags<'a> {
    #[inline(always)]
    pub fn new(storage: &'a mut Storage, bitmap: Option<BitSlice<'a>>) -> Self {
        Flags { column: Column::new(Series::NEW, storage), bitmap }
    }

    #[inline(always)]
    pub fn __push(&mut self, flag: bool) {
        if self.bitmap.is_none() {
            self.column.__push(flag);
        }
    }

    /// The mask of the first `pushed` flags.
    #[inline(always)]
    pub fn mask(self, cpu: Supported, pushed: usize) -> Mask<'a> {
        match self.bitmap {
            // SAFETY: the column gives up its storage.
            Some(bitmap) => unsafe { Mask::copied(cpu, self.column.slots.cast(), bitmap, pushed) },
            None => Mask::new(cpu, self.column),
        }
    }
}

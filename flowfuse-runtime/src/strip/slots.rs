//! A guard of a source's own options. Where they have a validity bitmap, only those that it keeps are built.

use super::WORD;
use super::chosen::Chosen;
use super::column::Column;
use super::mask::Mask;
use super::mirror::Mirror;
use super::storage::Storage;
use crate::series::Series;
use crate::source::Nullable;
use core::hint::select_unpredictable;

/// A [`Mirror`] on its way to a compress. If it has a `source`, pushes do nothing.
pub struct Slots<'a, T> {
    mirror: Mirror<'a, T>,
    source: Option<Nullable<'a, T>>,
}

impl<'a, T> Mirror<'a, T> {
    #[inline(always)]
    pub fn or_slots(self, source: Option<Nullable<'a, T>>) -> Slots<'a, T> {
        Slots { mirror: self, source }
    }
}

/// Pushes the options of `source` whose flag is `keep`.
pub(crate) fn options<'a, T: Copy>(
    source: Nullable<'_, Option<T>>,
    mask: Mask<'_>,
    keep: bool,
    mut column: Column<'a, Option<T>>,
) -> Column<'a, Option<T>> {
    let (values, validity) = source.parts();
    for (start, mut kept) in mask.words(keep) {
        let (values, valid) =
            (&values.elements()[start..], validity.map_or(!0, |bits| bits.word(start / WORD)));
        while kept != 0 {
            let place = kept.trailing_zeros() as usize;
            column.__push(select_unpredictable(valid >> place & 1 != 0, Some(values[place]), None));
            kept &= kept - 1;
        }
    }
    column
}

impl<'a, T> Slots<'a, T> {
    #[inline(always)]
    pub fn __push(&mut self, element: T) {
        if self.source.is_none() {
            self.mirror.__push(element);
        }
    }

    /// As [`Mirror::pack`].
    #[inline(always)]
    pub fn pack(self, mask: Mask<'_>, keep: bool) -> Column<'a, T> {
        let Some(source) = self.source else { return self.mirror.pack(mask, keep) };
        source.pick(mask, keep, self.mirror.column)
    }

    /// As [`Mirror::split`].
    #[inline(always)]
    pub fn __split(self, mask: Mask<'_>, storage: &'a mut Storage) -> (Column<'a, T>, Column<'a, T>) {
        let Some(source) = self.source else { return self.mirror.__split(mask, storage) };
        (self.pack(mask, true), source.pick(mask, false, Column::new(Series::NEW, storage)))
    }

    /// As [`Mirror::choose`].
    #[inline(always)]
    pub fn __choose(self, mask: Mask<'a>, keep: bool) -> Chosen<'a, T> {
        if self.source.is_none() {
            self.mirror.__choose(mask, keep)
        } else {
            Chosen::Packed(self.pack(mask, keep))
        }
    }

    /// As [`Mirror::choose_both`].
    #[inline(always)]
    pub fn choose_both(self, mask: Mask<'a>, storage: &'a mut Storage) -> (Chosen<'a, T>, Chosen<'a, T>) {
        if self.source.is_none() {
            return self.mirror.choose_both(mask, storage);
        }
        let (kept, rejected) = self.__split(mask, storage);
        (Chosen::Packed(kept), Chosen::Packed(rejected))
    }
}

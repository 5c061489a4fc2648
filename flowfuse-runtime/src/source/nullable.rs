//! Options that lie in memory as a slice of values and a bitmap, and the `flatten` of such.

use super::feed::Indexed;
use super::{Plain, Reader};
use crate::bits::BitSlice;
use crate::series::Series;
use crate::state::least;
use crate::strip::STRIP;
use crate::strip::column::Column;
use crate::strip::mask::Mask;
use crate::strip::slots::options;

/// Elements of type `O`, which is the `Option` of the `count` `Copy` values that `first` points to.
pub struct Nullable<'a, O> {
    first: *const (),
    count: usize,
    /// Without one, all are present.
    validity: Option<BitSlice<'a>>,
    /// Only `of` knows that an `O` is an option, and so can name this.
    pick: for<'c> fn(Nullable<'_, O>, Mask<'_>, bool, Column<'c, O>) -> Column<'c, O>,
}

impl<O> Clone for Nullable<'_, O> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<O> Copy for Nullable<'_, O> {}

impl<'a, T: Copy> Nullable<'a, Option<T>> {
    #[inline(always)]
    pub fn of(values: &'a [T], validity: Option<BitSlice<'a>>) -> Self {
        Nullable { first: values.as_ptr().cast(), count: values.len(), validity, pick: options }
    }
}

impl<O> Nullable<'_, O> {
    /// Pushes the options whose flag is `keep`.
    #[inline(always)]
    pub(crate) fn pick<'c>(self, mask: Mask<'_>, keep: bool, column: Column<'c, O>) -> Column<'c, O> {
        (self.pick)(self, mask, keep, column)
    }
}

impl<'a, O: IntoIterator<Item: 'a>> Nullable<'a, O> {
    #[inline(always)]
    pub(crate) fn parts(self) -> (Plain<'a, O::Item>, Option<BitSlice<'a>>) {
        // SAFETY: `of` had this slice, since the item of an `Option<T>` is `T`.
        (Plain(unsafe { core::slice::from_raw_parts(self.first.cast(), self.count) }), self.validity)
    }
}

impl<R: Reader> Indexed<R> {
    #[inline(always)]
    pub fn __nullable<'a>(&self) -> Option<Nullable<'a, R::Item>>
    where
        R: 'a,
    {
        self.reader.nullable()
    }

    #[inline(always)]
    pub fn __reads_in_place(&mut self) {
        self.reader.reads_in_place();
    }

    #[inline(always)]
    pub fn __spreads_bits(&self) -> bool {
        R::SPREADS_BITS
    }
}

/// `count`, or a strip at most if some reader `spreads_bits`.
#[inline(always)]
pub fn window(spreads_bits: bool, count: usize) -> usize {
    if spreads_bits { least(count, STRIP) } else { count }
}

impl<U, T: IntoIterator<Item = U>> Series<T> {
    /// Gives options as they are. Only a loop that `is_option` lets run uses it.
    #[inline(always)]
    pub fn as_options(self) -> (Series<Option<U>>, impl Fn(T) -> Option<U> + Copy + use<T, U>) {
        (Series::NEW, first_item::<T>)
    }
}

#[inline(always)]
fn first_item<T: IntoIterator>(items: T) -> Option<T::Item> {
    items.into_iter().next()
}

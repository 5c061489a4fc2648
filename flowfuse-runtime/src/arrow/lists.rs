//! List arrays as segments.
//!
//! A list's child array may hold more than its rows do: values before the first offset and after the
//! last, and values that a null row covers. Neither the lengths nor the items here count those.

use super::flags::front;
use super::slots::Values;
use crate::error::Name;
use crate::series::Series;
use crate::source::feed::{Indexed, bind};
use crate::source::{Reader, Split};
use crate::state::inlined;
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, BooleanArray, FixedSizeListArray, GenericListArray, OffsetSizeTrait,
    PrimitiveArray,
};
use core::any::type_name;
use core::ops::Range;

/// A reference to a `ListArray`, a `LargeListArray` or a `FixedSizeListArray`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a series of lengths nor a reference to a list array",
    note = "for a slice of lengths, write `segments(series(..))`; for an `ArrayRef`, `as_list::<i32>()` \
        gives the list"
)]
pub trait List: Array + Copy {
    /// The array that the rows point into.
    #[doc(hidden)]
    fn child(&self) -> &ArrayRef;

    /// The place in that where a row starts, or after the last row, where that ends.
    #[doc(hidden)]
    fn start(self, row: usize) -> usize;
}

#[diagnostic::do_not_recommend]
impl<O: OffsetSizeTrait> List for &GenericListArray<O> {
    #[inline(always)]
    fn child(&self) -> &ArrayRef {
        self.values()
    }

    #[inline(always)]
    fn start(self, row: usize) -> usize {
        self.value_offsets()[row].as_usize()
    }
}

#[diagnostic::do_not_recommend]
impl List for &FixedSizeListArray {
    #[inline(always)]
    fn child(&self) -> &ArrayRef {
        self.values()
    }

    #[inline(always)]
    fn start(self, row: usize) -> usize {
        row * self.value_length() as usize
    }
}

#[diagnostic::do_not_recommend]
impl<L: List> List for &L {
    #[inline(always)]
    fn child(&self) -> &ArrayRef {
        L::child(self)
    }

    #[inline(always)]
    fn start(self, row: usize) -> usize {
        L::start(*self, row)
    }
}

#[inline(always)]
fn places(list: impl List, rows: Range<usize>) -> Range<usize> {
    list.start(rows.start)..list.start(rows.end)
}

#[inline(always)]
fn is_null(list: impl List, row: usize) -> bool {
    list.nulls().is_some_and(|nulls| nulls.is_null(row))
}

/// For each item of the rows that are not null, its index in `list.values()`.
///
/// `stream(item_indices(&list)).map(|i| names.value(i))` has an element for each place in
/// `segments(&list)`, whatever the type of the child array.
pub fn item_indices(list: impl List) -> impl Iterator<Item = usize> + Clone {
    (0..list.len()).filter(move |&row| !is_null(list, row)).flat_map(move |row| places(list, row..row + 1))
}

/// The items of the rows that are not null, one row after another, for `series(..).per(segments(&list))`.
///
/// `A` is the type of the child array, such as `Int64Array` or `BooleanArray`. The result shares that
/// one's buffers, unless a null row covers some values; then the others are copied.
///
/// # Panics
/// If the child array is not an `A`.
#[track_caller]
pub fn items<A: Items>(list: impl List) -> A {
    let Some(child) = list.child().as_any().downcast_ref::<A>() else {
        panic!(
            "the list holds {:?}, and so its items are no `{}`",
            list.child().data_type(),
            type_name::<A>()
        )
    };
    let hides_values = |row: usize| is_null(list, row) && !places(list, row..row + 1).is_empty();
    if list.null_count() != 0 && (0..list.len()).any(hides_values) {
        return child.picked(item_indices(list));
    }
    child.part(places(list, 0..list.len()))
}

/// An array that [`items`] can give.
pub trait Items: Values + 'static {
    fn part(&self, places: Range<usize>) -> Self;
    fn picked(&self, indices: impl Iterator<Item = usize>) -> Self;
}

impl<P: ArrowPrimitiveType> Items for PrimitiveArray<P> {
    fn part(&self, places: Range<usize>) -> Self {
        self.slice(places.start, places.len())
    }

    fn picked(&self, indices: impl Iterator<Item = usize>) -> Self {
        let slots = indices.map(|index| self.is_valid(index).then(|| self.value(index)));
        Self::from_iter(slots).with_data_type(self.data_type().clone())
    }
}

impl Items for BooleanArray {
    fn part(&self, places: Range<usize>) -> Self {
        self.slice(places.start, places.len())
    }

    fn picked(&self, indices: impl Iterator<Item = usize>) -> Self {
        super::collect::booleans(indices.map(|index| self.is_valid(index).then(|| self.value(index))))
    }
}

/// Reads the number of items in each row.
pub struct Lengths<L> {
    list: L,
    unread: Range<usize>,
}

/// What `segments(&list)` reads.
#[inline(always)]
pub fn list_lengths<L: List>(name: Name, list: L) -> (Series<usize>, Indexed<Lengths<L>>) {
    bind(name, Lengths { list, unread: 0..list.len() })
}

impl<L: List> Reader for Lengths<L> {
    type Item = usize;
    const REPLAYS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> usize {
        let (list, first) = (self.list, front(&mut self.unread, count).start);
        inlined(
            #[inline(always)]
            move |index| {
                let row = first + index;
                places(list, row..row + 1).len() * usize::from(!is_null(list, row))
            },
        )
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        (self.list.null_count() == 0).then(|| places(self.list, self.unread.clone()).len())
    }

    fn replay(&self) -> Option<Self> {
        Some(Lengths { list: self.list, unread: self.unread.clone() })
    }
}

impl<L: List> Split for Lengths<L> {
    fn split_front(&mut self, count: usize) -> Self {
        Lengths { list: self.list, unread: front(&mut self.unread, count) }
    }
}

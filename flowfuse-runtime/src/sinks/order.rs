//! `is_sorted`, `is_sorted_by` and `all_equal`, which finish at the first element that is out of place.

use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::is_built_in;
use crate::offers::hits;
use crate::state::fresh;
use crate::strip::column::Column;
use crate::traits::{Choose, Finish, Merge, Offer, Progress, Push, State};

/// Whether `holds` is true of all the `items`. Primitive types are compared to the end, which vectorises.
#[inline(always)]
fn all<T, I: Iterator>(mut items: I, mut holds: impl FnMut(I::Item) -> bool) -> bool {
    if is_built_in::<T>() { items.fold(true, |all, item| all & holds(item)) } else { items.all(holds) }
}

/// Pushes a whole strip, to a sink that has yet to see what it compares with.
#[inline]
fn push_each<T>(sink: &mut impl Push<(), T>, mut elements: Column<'_, T>) {
    let count = elements.__remaining();
    (0..count).map(elements.__read(count)).for_each(|element| sink.__push(&mut (), element));
}

pub struct SortedBy<T> {
    /// What a merge compares with the end of the part before.
    first: Option<T>,
    /// The latest element, unless that is the first.
    last: Option<T>,
    has_failed: bool,
}
fresh!([T] SortedBy<T>, |_| SortedBy::NEW, + Fork);

impl<T> SortedBy<T> {
    pub(crate) const NEW: Self = SortedBy { first: None, last: None, has_failed: false };
}

impl<T> State for SortedBy<T> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.has_failed
    }
}

impl<T, W: FnMut(&T, &T) -> bool> Push<W, T> for SortedBy<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, in_order: &mut W, element: T) {
        match (&mut self.last, &self.first) {
            _ if self.has_failed => {}
            (Some(last), _) => {
                self.has_failed = !in_order(last, &element);
                *last = element;
            }
            (None, Some(first)) => (self.has_failed, self.last) = (!in_order(first, &element), Some(element)),
            (None, None) => self.first = Some(element),
        }
    }
}

impl<T, W: FnMut(&T, &T) -> bool> Merge<W, Self> for SortedBy<T> {
    fn __merge(&mut self, in_order: &mut W, part: Self, _: Progress) -> Outcome<()> {
        part.first.into_iter().for_each(|first| self.__push(in_order, first));
        self.last = part.last.or(self.last.take());
        self.has_failed |= part.has_failed;
        Ok(())
    }
}

impl<T, W> Finish<W> for SortedBy<T> {
    type Output = bool;

    #[inline]
    fn __finish(self, _: &mut W) -> bool {
        !self.has_failed
    }
}

pub struct Sorted<T>(pub(crate) SortedBy<T>);
fresh!([T] Sorted<T>, |_| Sorted(SortedBy::NEW), + Fork);

impl<T> State for Sorted<T> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.has_failed
    }
}

impl<T: PartialOrd> Push<(), T> for Sorted<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0.__push(&mut T::le, element);
    }
}

impl<T: PartialOrd> Offer<(), T> for Sorted<T> {}

impl<T: PartialOrd> Choose<T> for Sorted<T> {
    /// Takes the whole strip, and so leaves nothing to push.
    #[inline(always)]
    fn __choose(&mut self, _: Supported, elements: Column<'_, T>) -> Option<(usize, T)> {
        match (&self.0.last, elements.as_slice()) {
            _ if self.__is_done() => {}
            (Some(last), each @ [first, rest @ ..]) => {
                self.0.has_failed = !(last <= first && all::<T, _>(each.iter().zip(rest), |(a, b)| a <= b));
                let end = rest.len();
                self.0.last = Some(elements.pick(end));
            }
            _ => push_each(self, elements),
        }
        None
    }
}

impl<T: PartialOrd> Merge<(), Self> for Sorted<T> {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut T::le, part.0, progress)
    }
}

impl<T> Finish<()> for Sorted<T> {
    type Output = bool;

    #[inline]
    fn __finish(self, _: &mut ()) -> bool {
        !self.0.has_failed
    }
}

pub struct AllEqual<T> {
    first: Option<T>,
    has_failed: bool,
}
fresh!([T] AllEqual<T>, |_| AllEqual::NEW, + Fork);

impl<T> AllEqual<T> {
    pub(crate) const NEW: Self = AllEqual { first: None, has_failed: false };
}

impl<T> State for AllEqual<T> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.has_failed
    }
}

impl<T: PartialEq> Push<(), T> for AllEqual<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, _: &mut (), element: T) {
        match &self.first {
            Some(first) => self.has_failed = self.has_failed || *first != element,
            None => self.first = Some(element),
        }
    }
}

impl<T: PartialEq> Offer<(), T> for AllEqual<T> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        match (&self.first, element) {
            (Some(first), element) if is_built_in::<T>() => {
                self.has_failed |= hits(true, element.map(|element| *first != element));
            }
            (_, Some(element)) => self.__push(&mut (), element),
            (_, None) => {}
        }
    }
}

impl<T: PartialEq> Choose<T> for AllEqual<T> {
    /// Takes the whole strip, and so leaves nothing to push.
    #[inline(always)]
    fn __choose(&mut self, _: Supported, elements: Column<'_, T>) -> Option<(usize, T)> {
        match &self.first {
            _ if self.has_failed => {}
            Some(first) => self.has_failed = !all::<T, _>(elements.as_slice().iter(), |each| first == each),
            None => push_each(self, elements),
        }
        None
    }
}

impl<T: PartialEq> Merge<(), Self> for AllEqual<T> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        part.first.into_iter().for_each(|first| self.__push(&mut (), first));
        self.has_failed |= part.has_failed;
        Ok(())
    }
}

impl<T> Finish<()> for AllEqual<T> {
    type Output = bool;

    #[inline]
    fn __finish(self, _: &mut ()) -> bool {
        !self.has_failed
    }
}

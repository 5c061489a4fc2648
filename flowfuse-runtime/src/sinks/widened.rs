//! A `sum` of narrow integers that were widened, in lanes of 32 bits.
//!
//! Each element is split into what such a lane can take and the rest. Where the optimiser sees that it was
//! widened, it knows the rest to be zero, and only the narrow total is left.

use super::total::{Add, Total};
use crate::numbers::{from_primitive, is, to_primitive};
use crate::strip::storage::out_of_strip;
use crate::traits::{Intake, Offer, Open, Push, State, Strip};
use core::iter::Sum;

/// No sum of so many low parts overflows.
const LONGEST_STRIP: usize = 1 << 14;

pub struct WidenedSum<'a, T> {
    sink: &'a mut Total<T, Add>,
    is_narrow: bool,
    low: i32,
}

/// Runs `$body` with `$wide` as the integer of 64 bits that `$element` is, if it is one.
macro_rules! if_wide {
    ($element:ty, $wide:ident => $body:block) => {
        if_wide!($element, $wide => $body, u64, i64, usize, isize)
    };
    ($element:ty, $wide:ident => $body:block, $($each:ty),*) => {$(
        if size_of::<$each>() == size_of::<u64>() && is::<$element, $each>() {
            type $wide = $each;
            $body
        }
    )*};
}

/// The room is the size of the elements before they were widened.
impl<'a, T: Sum + 'a> Open<'a, usize> for Total<T, Add> {
    type Intake = WidenedSum<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { count, .. }: Strip, width: usize) -> WidenedSum<'a, T> {
        if count > LONGEST_STRIP {
            out_of_strip();
        }
        self.__prime();
        WidenedSum { sink: self, is_narrow: width <= 2, low: 0 }
    }
}

impl<T: Sum> WidenedSum<'_, T> {
    /// Adds what it can of `element` to the narrow total, and gives the rest.
    #[inline]
    fn rest(&mut self, element: T) -> T {
        if_wide!(T, Wide => {
            let whole: Wide = to_primitive(element);
            if Wide::MIN == 0 {
                self.low = self.low.wrapping_add((whole & 0xffff) as i32);
                return from_primitive(whole & !0xffff);
            } else if (whole as i64).wrapping_add(1 << 16) as u64 >> 17 == 0 {
                self.low = self.low.wrapping_add(whole as i32);
                return from_primitive::<T, Wide>(0);
            }
            // Only the totals that a plain sum has on its way may be checked for overflow.
            self.sink.include(from_primitive(core::mem::take(&mut self.low) as Wide));
            return from_primitive(whole);
        });
        element
    }
}

impl<T: Sum> Push<(), T> for WidenedSum<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        let rest = if self.is_narrow { self.rest(element) } else { element };
        self.sink.__push(&mut (), rest);
    }
}

impl<T: Sum> Offer<(), T> for WidenedSum<'_, T> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        if_wide!(T, Wide => {
            return self.__push(&mut (), crate::offers::or_neutral(element, from_primitive::<T, Wide>(0)));
        });
        self.sink.__offer(&mut (), element);
    }
}

impl<T: Sum> Intake for WidenedSum<'_, T> {
    #[inline(always)]
    fn __close(self) {
        if_wide!(T, Wide => {
            self.sink.include(from_primitive(self.low as Wide));
        });
    }
}

//! `checked_sum`.

use crate::error::Outcome;
use crate::offers::or_neutral;
use crate::state::fresh;
use crate::strip::storage::out_of_strip;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use core::marker::PhantomData;

/// No sum of so many halves of integers overflows.
const LONGEST_STRIP: usize = 1 << 15;

/// An exact total: `low`, and `high` times 2^128.
#[derive(Clone, Copy, Default)]
pub struct Exact {
    low: u128,
    high: i64,
}

impl Exact {
    #[inline(always)]
    fn of(value: i128) -> Exact {
        Exact { low: value as u128, high: -i64::from(value < 0) }
    }

    #[inline(always)]
    fn plus(self, other: Exact) -> Exact {
        let (low, carries) = self.low.overflowing_add(other.low);
        Exact { low, high: self.high + other.high + i64::from(carries) }
    }
}

#[diagnostic::on_unimplemented(
    message = "`checked_sum` needs integer elements, not `{Self}`",
    note = "use `copied` for references, and `sum` for floats"
)]
pub trait Integer: Copy + Default {
    /// The total of a strip, in a form that vectors can keep.
    type Lanes: Copy + Default;

    fn exact(self) -> Exact;
    fn narrowed(total: Exact) -> Option<Self>;
    fn added(self, lanes: Self::Lanes) -> Self::Lanes;
    fn total(lanes: Self::Lanes) -> Exact;
}

macro_rules! integers {
    ($($integer:ident)*: $lanes:ty, |$this:ident, $so_far:ident| $added:expr, $total:expr) => {$(
        impl Integer for $integer {
            type Lanes = $lanes;

            #[inline(always)]
            fn exact(self) -> Exact {
                if Self::MIN == 0 { Exact { low: self as u128, high: 0 } } else { Exact::of(self as i128) }
            }

            #[inline(always)]
            fn narrowed(total: Exact) -> Option<Self> {
                let (value, exact) = (total.low as Self, (total.low as Self).exact());
                // No loop has the elements to take narrower integers beyond 128 bits.
                (exact.low == total.low && (Self::BITS < 128 || exact.high == total.high)).then_some(value)
            }

            #[inline(always)]
            fn added(self, $so_far: $lanes) -> $lanes {
                let $this = self;
                $added
            }

            #[inline(always)]
            fn total($so_far: $lanes) -> Exact {
                $total
            }
        }
    )*};
}
integers!(u8 i8 u16 i16: i32, |element, total| total.wrapping_add(element.into()), Exact::of(total.into()));
// The wrapped sum, and that of the upper halves. The lower halves are what the first has besides.
integers!(
    u32 i32 u64 i64 usize isize: (Self, Self),
    |element, sums| (sums.0.wrapping_add(element), sums.1.wrapping_add(element >> (Self::BITS / 2))),
    Exact::of(
        ((sums.1 as i128) << (Self::BITS / 2)) + sums.0.wrapping_sub(sums.1 << (Self::BITS / 2)) as i128
    )
);
integers!(u128 i128: Exact, |element, total| total.plus(element.exact()), total);

pub struct CheckedSum<T>(Exact, PhantomData<T>);
fresh!([T] CheckedSum<T>, |_| CheckedSum::NEW, + Fork);

impl<T> CheckedSum<T> {
    pub(crate) const NEW: Self = CheckedSum(Exact { low: 0, high: 0 }, PhantomData);

    #[inline(always)]
    fn add(&mut self, more: Exact) {
        self.0 = if size_of::<T>() < size_of::<u128>() {
            Exact { low: self.0.low.wrapping_add(more.low), high: 0 }
        } else {
            self.0.plus(more)
        };
    }
}

impl<T> State for CheckedSum<T> {}

impl<T: Integer> Push<(), T> for CheckedSum<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.add(element.exact());
    }
}

impl<T: Integer> Offer<(), T> for CheckedSum<T> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        self.__push(&mut (), or_neutral(element, T::default()));
    }
}

impl<'a, T: Integer + 'a> Open<'a, usize> for CheckedSum<T> {
    type Intake = CheckedIntake<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { count, .. }: Strip, _width: usize) -> CheckedIntake<'a, T> {
        if count > LONGEST_STRIP {
            out_of_strip();
        }
        CheckedIntake { sink: self, lanes: T::Lanes::default() }
    }
}

impl<T> Merge<(), Self> for CheckedSum<T> {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.add(part.0);
        Ok(())
    }
}

impl<T: Integer> Finish<()> for CheckedSum<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<T> {
        T::narrowed(self.0)
    }
}

pub struct CheckedIntake<'a, T: Integer> {
    sink: &'a mut CheckedSum<T>,
    lanes: T::Lanes,
}

impl<T: Integer> Push<(), T> for CheckedIntake<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.lanes = element.added(self.lanes);
    }
}

impl<T: Integer> Offer<(), T> for CheckedIntake<'_, T> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        self.__push(&mut (), or_neutral(element, T::default()));
    }
}

impl<T: Integer> Intake for CheckedIntake<'_, T> {
    #[inline(always)]
    fn __close(self) {
        self.sink.add(T::total(self.lanes));
    }
}

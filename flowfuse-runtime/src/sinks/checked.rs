//! `checked_sum`.

use crate::error::Outcome;
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Sink, State, Strip};

#[diagnostic::on_unimplemented(
    message = "`checked_sum` needs integer elements, not `{Self}`",
    note = "use `copied` for references, and `sum` for floats"
)]
pub trait Integer: Copy {
    const ZERO: Self;

    /// The wrapped sum, and how many times the type's range is missing from it.
    fn add(self, other: Self) -> (Self, i64);

    /// The same of a strip.
    fn add_all(elements: &[Self]) -> (Self, i64);
}

macro_rules! integers {
    ($($integer:ident)* => |$elements:ident| $add_all:expr) => {$(
        impl Integer for $integer {
            const ZERO: Self = 0;

            #[inline(always)]
            fn add(self, other: Self) -> (Self, i64) {
                let (sum, wraps) = self.overflowing_add(other);
                (sum, if sum < self { i64::from(wraps) } else { -i64::from(wraps) })
            }

            #[inline(always)]
            fn add_all($elements: &[Self]) -> (Self, i64) {
                $add_all
            }
        }
    )*};
}
integers!(u8 i8 u16 i16 => |elements| {
    let total: i32 = elements.iter().map(|&element| i32::from(element)).fold(0, i32::wrapping_add);
    (total as Self, i64::from((total - i32::from(total as Self)) >> Self::BITS))
});
// The upper halves of a strip cannot overflow, and nor can the lower, which are what the wrapped sum has besides.
integers!(u32 i32 u64 i64 usize isize => |elements| {
    let half = Self::BITS / 2;
    let add = |(all, upper): (Self, Self), &element: &Self| (all.wrapping_add(element), upper.wrapping_add(element >> half));
    let (wrapped, upper) = elements.iter().fold((0, 0), add);
    let lower = wrapped.wrapping_sub(upper << half) as i128;
    (wrapped, ((((upper as i128) << half) + lower - wrapped as i128) >> Self::BITS) as i64)
});
integers!(u128 i128 => |elements| elements.iter().fold((0, 0), |(sum, laps), &element| {
    let (sum, more) = Integer::add(sum, element);
    (sum, laps + more)
}));

/// The exact total is `wrapped`, and `laps` times the range of `T`.
pub struct CheckedSum<T> {
    wrapped: T,
    laps: i64,
}
fresh!([T: Integer] CheckedSum<T>, |_| CheckedSum::NEW, + Fork);

impl<T: Integer> CheckedSum<T> {
    pub(crate) const NEW: Self = CheckedSum { wrapped: T::ZERO, laps: 0 };

    #[inline(always)]
    fn add(&mut self, (wrapped, laps): (T, i64)) {
        let (wrapped, more) = self.wrapped.add(wrapped);
        *self = CheckedSum { wrapped, laps: self.laps + laps + more };
    }
}

impl<T> State for CheckedSum<T> {}

impl<T: Integer> Sink<(), T> for CheckedSum<T> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        self.add((element, 0));
    }
}

impl<T: Integer> Offer<(), T> for CheckedSum<T> {
    #[inline(always)]
    fn offer(&mut self, _: &mut (), element: Option<T>) {
        self.push(&mut (), crate::offers::or_neutral(element, T::ZERO));
    }
}

impl<'a, T: Integer + 'a> Open<'a, Mirror<'a, T>> for CheckedSum<T> {
    type Intake = CheckedIntake<'a, T>;

    #[inline(always)]
    fn open(&'a mut self, _: Strip, column: Mirror<'a, T>) -> CheckedIntake<'a, T> {
        CheckedIntake { sink: self, column }
    }
}

impl<T: Integer> Merge<(), Self> for CheckedSum<T> {
    fn merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.add((part.wrapped, part.laps));
        Ok(())
    }
}

impl<T> Finish<()> for CheckedSum<T> {
    type Output = Option<T>;

    #[inline]
    fn finish(self, _: &mut ()) -> Option<T> {
        (self.laps == 0).then_some(self.wrapped)
    }
}

pub struct CheckedIntake<'a, T> {
    sink: &'a mut CheckedSum<T>,
    column: Mirror<'a, T>,
}

impl<T> Sink<(), T> for CheckedIntake<'_, T> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        self.column.push(element);
    }
}

impl<T: Integer> Intake for CheckedIntake<'_, T> {
    #[inline(always)]
    fn close(mut self) {
        self.sink.add(T::add_all(self.column.as_slice()));
    }
}

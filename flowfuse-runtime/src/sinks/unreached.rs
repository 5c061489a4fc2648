//! A `sum` or `product` whose result may never be reached, as in a branch that is not taken.
//!
//! It runs with its loop all the same, so it must not panic on overflow before its result is taken.
//! Without debug assertions there are no overflow checks, and it is the plain sink.

use super::referents::Operand;
use super::total::{Arithmetic, Total};
use crate::numbers::{from_primitive, is, to_primitive};
use crate::traits::{Finish, Offer, Push};
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut};

pub struct Unreached<T, Op> {
    pub(super) total: Total<T, Op>,
    /// The operands of the first step that overflowed.
    pub(super) overflowed: Option<(T, T)>,
}

/// The result, and the step to take again when it is reached.
pub struct Deferred<T, Op>(T, Option<(T, T)>, PhantomData<Op>);

#[inline(always)]
pub fn unreached<T, Op>(total: Total<T, Op>) -> Unreached<T, Op> {
    Unreached { total, overflowed: None }
}

#[inline(always)]
pub fn reached<T, Op: Arithmetic<T>>(Deferred(total, overflowed, _): Deferred<T, Op>) -> T {
    if let Some((left, right)) = overflowed {
        Op::combine(left, right);
    }
    total
}

impl<T, Op: Arithmetic<T>> Unreached<T, Op> {
    fn push_wrapping(&mut self, element: T) {
        macro_rules! integers {
            ($($integer:ty)*) => {$(
                if is::<T, $integer>() && let Some(so_far) = self.total.so_far.take() {
                    let (left, right): ($integer, $integer) = (to_primitive(so_far), to_primitive(element));
                    let (total, overflows) =
                        if Op::MULTIPLIES {
                            left.overflowing_mul(right)
                        } else {
                            left.overflowing_add(right)
                        };
                    if overflows {
                        self.overflowed.get_or_insert((from_primitive(left), from_primitive(right)));
                    }
                    self.total.so_far = Some(from_primitive(total));
                    return;
                }
            )*};
        }
        integers!(i32 u32 i64 u64 usize isize u8 i8 u16 i16 i128 u128);
        self.total.include(element);
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Push<(), E> for Unreached<T, Op> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: E) {
        let element = element.value();
        if cfg!(debug_assertions) { self.push_wrapping(element) } else { self.total.include(element) }
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Offer<(), E> for Unreached<T, Op> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<E>) {
        if !cfg!(debug_assertions) {
            self.total.__offer(&mut (), element);
        } else if let Some(element) = element {
            self.push_wrapping(element.value());
        }
    }
}

impl<T, Op: Arithmetic<T>> Finish<()> for Unreached<T, Op> {
    type Output = Deferred<T, Op>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Deferred<T, Op> {
        Deferred(self.total.__finish(&mut ()), self.overflowed, PhantomData)
    }
}

impl<T, Op> Deref for Unreached<T, Op> {
    type Target = Total<T, Op>;

    #[inline(always)]
    fn deref(&self) -> &Total<T, Op> {
        &self.total
    }
}

impl<T, Op> DerefMut for Unreached<T, Op> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Total<T, Op> {
        &mut self.total
    }
}

//! `sum` and `product` of references, which give what the references refer to.
//!
//! Method lookup finds the type of the total: [`OfElements`] dereferences to [`OfReferents`], and that to
//! [`OfNeither`]. The state is the same for both kinds of element, and takes a clone of each referent.

use super::total::{Add, Arithmetic, Multiply, Total};
use super::unreached::Unreached;
use crate::series::Series;
use crate::traits::{Offer, Push};
use core::marker::PhantomData;
use core::ops::Deref;

pub struct OfElements<T, Op>(OfReferents<T, Op>);
pub struct OfReferents<T, Op>(OfNeither<T, Op>);
pub struct OfNeither<T, Op>(PhantomData<fn(T, Op)>);

impl<T> Series<T> {
    #[inline(always)]
    pub fn summands(self) -> OfElements<T, Add> {
        OfElements(OfReferents(OfNeither(PhantomData)))
    }

    #[inline(always)]
    pub fn factors(self) -> OfElements<T, Multiply> {
        OfElements(OfReferents(OfNeither(PhantomData)))
    }
}

impl<T, Op> Deref for OfElements<T, Op> {
    type Target = OfReferents<T, Op>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, Op> Deref for OfReferents<T, Op> {
    type Target = OfNeither<T, Op>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, Op: Arithmetic<T>> OfElements<T, Op> {
    #[inline(always)]
    pub fn __operands(&self) -> Series<T> {
        Series::NEW
    }
}

impl<T: Clone, Op: Arithmetic<T>> OfReferents<&T, Op> {
    #[inline(always)]
    pub fn __operands(&self) -> Series<T> {
        Series::NEW
    }
}

impl<T, Op> OfNeither<T, Op> {
    /// The [need](crate::needs) that is checked next then fails.
    pub fn __operands(&self) -> Series<T> {
        Series::NEW
    }
}

/// Lets states that take a `T` take a reference to one. In a keyed view, it comes with its group.
macro_rules! takes_references {
    (in groups: $($state:ty),*) => {$(
        impl<T: Clone, Op: Arithmetic<T>> Push<(), (&T, Group)> for $state {
            #[inline(always)]
            fn __push(&mut self, _: &mut (), (element, group): (&T, Group)) {
                self.__push(&mut (), (element.clone(), group));
            }
        }
    )*};
    (offered: $($state:ty),*) => {$(
        takes_references!($state);

        impl<T: Clone, Op: Arithmetic<T>> Offer<(), &T> for $state {
            #[inline(always)]
            fn __offer(&mut self, _: &mut (), element: Option<&T>) {
                self.__offer(&mut (), element.cloned());
            }
        }
    )*};
    ($($state:ty),*) => {$(
        impl<T: Clone, Op: Arithmetic<T>> Push<(), &T> for $state {
            #[inline(always)]
            fn __push(&mut self, _: &mut (), element: &T) {
                self.__push(&mut (), element.clone());
            }
        }
    )*};
}
pub(crate) use takes_references;

takes_references!(offered: Total<T, Op>, Unreached<T, Op>);

//! `sum` and `product` of references, which give what the references refer to.
//!
//! Method lookup finds the type of the total: [`OfElements`] dereferences to [`OfReferents`], and that to
//! [`OfNeither`]. The state is the same for both kinds of element, and takes a clone of each referent.

use super::total::{Add, Arithmetic, Multiply};
use crate::numbers::{to_primitive, to_primitives};
use crate::series::Series;
use crate::strip::floats::{Float, LANES};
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

/// An element of a total of `T`s: one of those, or a reference to one.
///
/// A state has one `impl` for both. With two, rustc would report them for elements of an unknown type.
pub trait Operand<T>: Sized {
    fn value(self) -> T;

    /// Hands `take` the floats that the `elements` are, in one piece or several.
    fn floats<F: Float>(elements: &[Self], take: impl FnMut(&[F]));
}

impl<T> Operand<T> for T {
    #[inline(always)]
    fn value(self) -> T {
        self
    }

    #[inline(always)]
    fn floats<F: Float>(elements: &[T], mut take: impl FnMut(&[F])) {
        take(to_primitives(elements));
    }
}

impl<T: Clone> Operand<T> for &T {
    #[inline(always)]
    fn value(self) -> T {
        self.clone()
    }

    #[inline(always)]
    fn floats<F: Float>(elements: &[&T], mut take: impl FnMut(&[F])) {
        let mut floats = [F::INFINITY; 8 * LANES];
        for piece in elements.chunks(floats.len()) {
            floats.iter_mut().zip(piece).for_each(|(float, &element)| *float = to_primitive(element.clone()));
            take(&floats[..piece.len()]);
        }
    }
}

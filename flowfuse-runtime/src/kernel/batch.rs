//! What a kernel is fed: a slice for each of its parameters.

use crate::error::{Fault, Length, Name, Outcome};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// The input of a kernel with several parameters, whose element types are those of the tuple.
///
/// A kernel of `|a: Series<i32>, b: Series<f64>|` is a `Kernel<Columns<(i32, f64)>>`.
pub struct Columns<Elements>(PhantomData<Elements>);

/// The input of a [`Kernel`](crate::Kernel): any `Copy` element, or [`Columns`] of 2 to 12 of them.
#[diagnostic::on_unimplemented(
    message = "a kernel cannot be fed `{Self}`",
    note = "a kernel keeps no borrow of a batch, so its elements must be `Copy`"
)]
pub trait Batch: sealed::Sealed {
    /// What `feed` takes: `&[T]`, or a tuple of slices.
    type Slices<'a>: Copy
    where
        Self: 'a;
    /// An element of each slice.
    #[doc(hidden)]
    type Row: Copy;
    /// A copy of some batches.
    #[doc(hidden)]
    type Vectors: Default;

    /// The length that all slices have.
    #[doc(hidden)]
    fn length(batch: Self::Slices<'_>, names: &[Name]) -> Outcome<usize>;

    #[doc(hidden)]
    fn split<'a>(batch: Self::Slices<'a>, at: usize) -> (Self::Slices<'a>, Self::Slices<'a>);

    #[doc(hidden)]
    fn row(batch: Self::Slices<'_>, index: usize) -> Self::Row;

    #[doc(hidden)]
    fn append(vectors: &mut Self::Vectors, batch: Self::Slices<'_>);

    #[doc(hidden)]
    fn slices(vectors: &Self::Vectors) -> Self::Slices<'_>;
}

/// A [`Port`](super::port::Port) relies on every `Slices` being made of shared references to the elements.
mod sealed {
    pub trait Sealed {}
}

impl<T: Copy> sealed::Sealed for T {}
impl<Elements> sealed::Sealed for Columns<Elements> {}

#[diagnostic::do_not_recommend]
impl<T: Copy> Batch for T {
    type Slices<'a>
        = &'a [T]
    where
        T: 'a;
    type Row = T;
    type Vectors = Vec<T>;

    #[inline(always)]
    fn length(batch: Self::Slices<'_>, _: &[Name]) -> Outcome<usize> {
        Ok(batch.len())
    }

    #[inline(always)]
    fn split<'a>(batch: Self::Slices<'a>, at: usize) -> (Self::Slices<'a>, Self::Slices<'a>) {
        batch.split_at(at)
    }

    #[inline(always)]
    fn row(batch: Self::Slices<'_>, index: usize) -> T {
        batch[index]
    }

    fn append(vectors: &mut Vec<T>, batch: Self::Slices<'_>) {
        vectors.extend_from_slice(batch);
    }

    fn slices(vectors: &Vec<T>) -> &[T] {
        vectors
    }
}

#[inline(always)]
fn same_length<const N: usize>(lengths: [usize; N], names: &[Name]) -> Outcome<usize> {
    let Some(other) = lengths.iter().position(|&length| length != lengths[0]) else { return Ok(lengths[0]) };
    let [left_length, right_length] = [lengths[0], lengths[other]].map(Length::Exactly);
    Err(Fault::Batch { left: names[0], left_length, right: names[other], right_length }.into())
}

macro_rules! columns {
    ([$($element:ident $at:tt)*]) => {};
    ([$($element:ident $at:tt)*] $next:ident $place:tt $($rest:tt)*) => {
        columns!(@implement $($element $at)* $next $place);
        columns!([$($element $at)* $next $place] $($rest)*);
    };
    (@implement $($element:ident $at:tt)*) => {
        impl<$($element: Copy),*> Batch for Columns<($($element,)*)> {
            type Slices<'a> = ($(&'a [$element],)*) where Self: 'a;
            type Row = ($($element,)*);
            type Vectors = ($(Vec<$element>,)*);

            #[inline(always)]
            fn length(batch: Self::Slices<'_>, names: &[Name]) -> Outcome<usize> {
                same_length([$(batch.$at.len()),*], names)
            }

            #[inline(always)]
            fn split<'a>(batch: Self::Slices<'a>, at: usize) -> (Self::Slices<'a>, Self::Slices<'a>) {
                (($(&batch.$at[..at],)*), ($(&batch.$at[at..],)*))
            }

            #[inline(always)]
            fn row(batch: Self::Slices<'_>, index: usize) -> Self::Row {
                ($(batch.$at[index],)*)
            }

            fn append(vectors: &mut Self::Vectors, batch: Self::Slices<'_>) {
                $(vectors.$at.extend_from_slice(batch.$at);)*
            }

            fn slices(vectors: &Self::Vectors) -> Self::Slices<'_> {
                ($(&vectors.$at[..],)*)
            }
        }
    };
}
columns!([A 0] B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);

/// The input that a reader can feed.
#[cfg(feature = "std")]
#[diagnostic::on_unimplemented(
    message = "`feed_reader` needs a kernel whose one parameter is a `Series<u8>`, not one of `{Self}`"
)]
pub trait Bytes: Batch + 'static {
    fn batch(bytes: &[u8]) -> Self::Slices<'_>;
}

#[cfg(feature = "std")]
impl Bytes for u8 {
    #[inline(always)]
    fn batch(bytes: &[u8]) -> &[u8] {
        bytes
    }
}

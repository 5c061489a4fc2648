//! A choice by a bound that rustc makes only once it has inferred the types in that bound.
//!
//! Method lookup takes a bound that *may* hold, and then demands it. Here nothing is demanded. An expansion
//! passes a literal `0`, whose type is the choice, and a trait has an `impl` for two such types: one with the
//! bound for [`Preferred`], and one without for [`Otherwise`]. Should the bound fail, only the second is
//! left. If both still stand at the end of the function, the literal falls back to `i32`, which is the first.

use crate::settled::{Then, Unasked};

pub type Preferred = i32;
pub type Otherwise = u8;

/// A bound, as a type that implements this where it holds.
pub trait Holds {}

pub trait Choice<Bound> {
    /// Like the choice, this is [known](crate::settled) early only if the bound has failed.
    type Made;
}

impl<Bound: Holds> Choice<Bound> for Preferred {
    type Made = ();
}

impl<Bound> Choice<Bound> for Otherwise {
    type Made = ();
}

/// A question about `T`, to which the answer is `Early` if the bound is known to fail.
pub type Fails<T, Bound, Way> = Unasked<T, Then<<Way as Choice<Bound>>::Made, ()>>;

//! The common coercions of a returned value, as a trait. An expansion cannot leave them to rustc, since a
//! `return` in `each!` whose value the function cannot give must still compile.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::error::Error;

pub trait Coerced<From> {
    fn coerced(from: From) -> Self;
}

macro_rules! coercions {
    ($($(#[$condition:meta])* [$($generics:tt)*] $from:ty => $to:ty;)*) => {$(
        $(#[$condition])*
        impl<'a, $($generics)*> Coerced<$from> for $to {
            #[inline(always)]
            fn coerced(from: $from) -> Self {
                from
            }
        }

        $(#[$condition])*
        impl<'a, $($generics)*> Coerced<Option<$from>> for Option<$to> {
            #[inline(always)]
            fn coerced(from: Option<$from>) -> Self {
                Some(from?)
            }
        }

        $(#[$condition])*
        impl<'a, Failure, $($generics)*> Coerced<Result<$from, Failure>> for Result<$to, Failure> {
            #[inline(always)]
            fn coerced(from: Result<$from, Failure>) -> Self {
                Ok(from?)
            }
        }
    )*};
}
coercions! {
    [T] &'a Vec<T> => &'a [T];
    [T, const N: usize] &'a [T; N] => &'a [T];
    [] &'a String => &'a str;
    [T: ?Sized] &'a Box<T> => &'a T;
    [T: ?Sized] &'a mut T => &'a T;
    #[cfg(feature = "std")] [] &'a std::path::PathBuf => &'a std::path::Path;
}

macro_rules! boxed_errors {
    ($([$($bounds:tt)*])*) => {$(
        impl<'a, T, E: Error + 'a $($bounds)*> Coerced<Result<T, Box<E>>>
            for Result<T, Box<dyn Error + 'a $($bounds)*>>
        {
            #[inline(always)]
            fn coerced(from: Result<T, Box<E>>) -> Self {
                from.map_err(|error| error as _)
            }
        }
    )*};
}
boxed_errors!([] [+ Send] [+ Send + Sync]);

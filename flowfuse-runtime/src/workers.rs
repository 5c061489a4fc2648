//! Whether a worker or another argument fits its operator, asked so that one that does not gives one message.
//!
//! The binder reports such a worker, but still gives it to the loop, where each call of it is another error.
//! So what the binder gave goes through a [probe](crate::probe) with the binder's own name and bounds. Where
//! those fail, nothing decides the type that it gives, as with [other needs](crate::needs).

use core::marker::PhantomData;
use core::ops::Deref;

/// The probe of what a binder of the handle `H` gave.
pub struct IfFits<H, Bound>(Unfit<H>, PhantomData<fn(Bound)>);
pub struct Unfit<H>(PhantomData<fn(H)>);

#[inline(always)]
pub fn if_fits<H, Bound>(_: H, _: &Bound) -> IfFits<H, Bound> {
    IfFits(Unfit(PhantomData), PhantomData)
}

impl<H, Bound> Deref for IfFits<H, Bound> {
    type Target = Unfit<H>;

    fn deref(&self) -> &Unfit<H> {
        &self.0
    }
}

/// Defines the probe of one binder.
macro_rules! fits {
    ($name:ident [$($generics:tt)*] $handle:ty => $bound:ty $(where [$($bounds:tt)*])?) => {
        impl<$($generics)*> $crate::workers::IfFits<$handle, $bound> $(where $($bounds)*)? {
            /// The caller's `.0` makes an undecided type an error, which no later use can decide.
            #[inline(always)]
            pub fn $name<Bound>(self, bound: Bound) -> (Bound,) {
                (bound,)
            }
        }
    };
}
pub(crate) use fits;

/// Defines the probe of a binder, with one lifetime for the references that its worker takes.
///
/// rustc finds a closure to be "not general enough" only after it has checked types. A probe that failed for
/// that reason would leave a type undecided with no error to explain it.
macro_rules! fits_one_lifetime {
    ([$($done:tt)*] [$($lent:ident)*] [($(&$each:ident),+) $($rest:tt)*] $($binder:tt)*) => {
        $crate::workers::fits_one_lifetime!(
            [$($done)* ($(&'lent $each),+)] [$($lent)* $($each)+] [$($rest)*] $($binder)*
        );
    };
    ([$($done:tt)*] [$($lent:ident)*] [(&mut $state:ident, $element:ident) $($rest:tt)*] $($binder:tt)*) => {
        $crate::workers::fits_one_lifetime!(
            [$($done)* (&'lent mut $state, $element)] [$($lent)* $state] [$($rest)*] $($binder)*
        );
    };
    ([$($done:tt)*] $lent:tt [$next:tt $($rest:tt)*] $($binder:tt)*) => {
        $crate::workers::fits_one_lifetime!([$($done)* $next] $lent [$($rest)*] $($binder)*);
    };
    ([$($generics:tt)*] [$($lent:ident)*] [] $name:ident $handle:ident $bound:tt [$($bounds:tt)*]) => {
        $crate::workers::fits!(
            $name['lent, T, $($generics)*] $handle<T> => $bound where [$($lent: 'lent,)* $($bounds)*]
        );
    };
}
pub(crate) use fits_one_lifetime;

/// Defines what answers where the probe of a binder fails.
macro_rules! unfit {
    ($handle:ident: $($name:ident)*) => {
        impl<T> $crate::workers::Unfit<$handle<T>> {$(
            pub fn $name<Undecided>(&self, _: impl Sized) -> Undecided {
                $crate::state::empty_slot()
            }
        )*}
    };
}
pub(crate) use unfit;

/// Defines [`binders`](crate::binders::binders) of a handle, each with its probe.
macro_rules! probed_binders {
    ($handle:ident; $(
        fn $name:ident [$($generics:tt)*] ($($parameter:ident: $type:ty),*) -> $output:ty
        $(where [$($bounds:tt)*])? => $worker:expr, $worker_type:ty, $state:expr, $state_type:ty;
    )*) => {
        impl<T> $handle<T> {
            binders! {$(
                fn $name[$($generics)*]($($parameter: $type),*) -> $output $(where [$($bounds)*])?
                    => $worker, $worker_type, $state, $state_type;
            )*}
        }

        $($crate::workers::fits_one_lifetime!(
            [] [] [$($generics)*] $name $handle (Series<$output>, $worker_type, $state_type) [$($($bounds)*)?]
        );)*
        $crate::workers::unfit!($handle: $($name)*);
    };
}
pub(crate) use probed_binders;

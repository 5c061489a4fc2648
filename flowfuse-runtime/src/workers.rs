//! Whether a worker or another argument fits its operator, asked so that one that does not gives one message.
//!
//! The binder reports such a worker, but still gives it to the loop, where each call of it is another error.
//! So what the binder gave goes through a [probe](crate::probe) with the binder's own name and bounds. Where
//! those fail, nothing decides the type that it gives, as with [other needs](crate::needs).

use crate::series::Series;
use core::marker::PhantomData;
use core::ops::Deref;

/// The probe of what a binder of the handle `H` gave.
pub struct IfFits<H, Bound>(IfFitsOnce<H, Bound>);
/// The same with one lifetime for the references that its worker takes.
pub struct IfFitsOnce<H, Bound>(Unfit<H>, PhantomData<fn(Bound)>);
pub struct Unfit<H>(PhantomData<fn(H)>);

#[inline(always)]
pub fn if_fits<H, Bound>(_: H, _: &Bound) -> IfFits<H, Bound> {
    IfFits(IfFitsOnce(Unfit(PhantomData), PhantomData))
}

impl<H, Bound> Deref for IfFits<H, Bound> {
    type Target = IfFitsOnce<H, Bound>;

    fn deref(&self) -> &IfFitsOnce<H, Bound> {
        &self.0
    }
}

impl<H, Bound> Deref for IfFitsOnce<H, Bound> {
    type Target = Unfit<H>;

    fn deref(&self) -> &Unfit<H> {
        &self.0
    }
}

pub struct AnyLifetime;
pub struct OneLifetime;

/// The check of a probe's answer.
#[diagnostic::on_unimplemented(
    message = "this lends its worker each element for one call, and the worker does not accept so short \
        a borrow",
    label = "its worker is tied to one lifetime",
    note = "for a closure in a variable, name each parameter that is a reference, as in `|x: &_| ..`, or \
        write the closure in the call",
    note = "a worker cannot keep or return such a borrow; give a copy or a clone"
)]
pub trait TakesAnyBorrow: Sized {
    #[inline(always)]
    fn met<Given>((_, given): (Self, Given)) -> Given {
        given
    }
}

#[diagnostic::do_not_recommend]
impl TakesAnyBorrow for AnyLifetime {}

/// Defines the probe of one binder.
macro_rules! fits {
    ($name:ident [$($generics:tt)*] $handle:ty => $bound:ty $(where [$($bounds:tt)*])?) => {
        impl<$($generics)*> $crate::workers::IfFits<$handle, $bound> $(where $($bounds)*)? {
            /// The caller's `.0` makes an undecided type an error, which no later use can decide.
            #[inline(always)]
            pub fn $name<Bound>(self, bound: Bound) -> ($crate::workers::AnyLifetime, (Bound,)) {
                ($crate::workers::AnyLifetime, (bound,))
            }
        }
    };
}
pub(crate) use fits;

/// Defines the second probe of a binder whose worker takes references.
///
/// A probe fails for a closure that is "not general enough", which the binder reports only after types are
/// checked. So this one gives the error.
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
    ($generics:tt [] [] $($binder:tt)*) => {};
    ([$($generics:tt)*] [$($lent:ident)*] [] $name:ident $handle:ident $bound:tt [$($bounds:tt)*]) => {
        impl<'lent, T, $($generics)*> $crate::workers::IfFitsOnce<$handle<T>, $bound>
        where
            $($lent: 'lent,)* $($bounds)*
        {
            pub fn $name<Bound>(&self, bound: Bound) -> ($crate::workers::OneLifetime, (Bound,)) {
                ($crate::workers::OneLifetime, (bound,))
            }
        }
    };
}
pub(crate) use fits_one_lifetime;

/// Defines what answers where the probe of a binder fails.
macro_rules! unfit {
    ($handle:ident: $($name:ident)*) => {
        impl<T> $crate::workers::Unfit<$handle<T>> {$(
            pub fn $name<Undecided>(&self, _: impl Sized) -> ($crate::workers::AnyLifetime, Undecided) {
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

        $($crate::workers::fits!(
            $name[T, $($generics)*] $handle<T> => (Series<$output>, $worker_type, $state_type)
            where [$($($bounds)*)?]
        );)*
        $($crate::workers::fits_one_lifetime!(
            [] [] [$($generics)*] $name $handle (Series<$output>, $worker_type, $state_type) [$($($bounds)*)?]
        );)*
        $crate::workers::unfit!($handle: $($name)*);
    };
}
pub(crate) use probed_binders;

// The probes of a closure that is lent the elements of `refs_mut`, with its accumulator or state.
fits!(takes_element[T, U, F: FnMut(T) -> U] Series<T> => (F,));
fits!(takes_accumulator[T, A, U, F: FnMut(A, T) -> U] Series<T> => (A, F));
fits!(takes_state[T, A, U, F: FnMut(&mut A, T) -> U] Series<T> => (A, F));
unfit!(Series: takes_element takes_accumulator takes_state);

impl<H> Unfit<H> {
    /// What answers where any other worker that is lent them does not take each reborrow.
    pub fn __lifetime(&self) -> OneLifetime {
        OneLifetime
    }
}

//! `collect::<Option<C>>()` and `collect::<Result<C, E>>()`, which finish at the first failure.

use super::collect::Collect;
use super::search::Try;
use crate::error::Outcome;
use crate::optimiser::seldom;
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Push, State, Strip};
use alloc::vec::Vec;
use core::marker::PhantomData;

/// What comes before the first failure waits in a vector.
pub struct Attempted<T: Try, C> {
    values: Collect<T::Output>,
    failure: Option<T>,
    collection: PhantomData<fn() -> C>,
}
fresh!([T: Try, C] Attempted<T, C>, |_| Attempted::new(), + Fork);

impl<T: Try, C> Attempted<T, C> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Attempted { values: Collect::new(Vec::new()), failure: None, collection: PhantomData }
    }
}

impl<T: Try, C> State for Attempted<T, C> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.failure.is_some()
    }

    #[inline(always)]
    fn __may_stop(&self) -> bool {
        true
    }
}

impl<T: Try, C> Push<(), T> for Attempted<T, C> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        match element.branch() {
            _ if self.__is_done() => {}
            Ok(value) => self.values.__push(&mut (), value),
            Err(failure) => {
                seldom();
                self.failure = Some(failure);
            }
        }
    }
}

impl<'a, T: Try + 'a, C: 'a> Open<'a, Mirror<'a, T>> for Attempted<T, C> {
    type Intake = Singly<'a, T, C>;

    #[inline(always)]
    fn __open(&'a mut self, _: Strip, _: Mirror<'a, T>) -> Singly<'a, T, C> {
        Singly(self)
    }
}

impl<T: Try, C> Merge<(), Self> for Attempted<T, C> {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        if self.__is_done() {
            return Ok(());
        }
        self.failure = part.failure;
        self.values.__merge(&mut (), part.values, progress)
    }
}

impl<T: Try, C: Try<Output: FromIterator<T::Output>> + FromIterator<T>> Finish<()> for Attempted<T, C> {
    type Output = C;

    /// The collection within may itself stop, before the failure.
    #[inline]
    fn __finish(self, _: &mut ()) -> C {
        let values = self.values.__finish(&mut ()).into_iter();
        match self.failure {
            Some(failure) => values.map(T::from_output).chain([failure]).collect(),
            None => C::from_output(values.collect()),
        }
    }
}

/// Takes a strip an element at a time.
pub struct Singly<'a, T: Try, C>(&'a mut Attempted<T, C>);

impl<T: Try, C> Push<(), T> for Singly<'_, T, C> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0.__push(&mut (), element);
    }
}

impl<T: Try, C> Intake for Singly<'_, T, C> {
    #[inline(always)]
    fn __close(self) {}
}

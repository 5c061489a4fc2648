//! `try_collect`.

use super::collect::Collect;
use crate::error::Outcome;
use crate::state::fresh;
use crate::traits::{Finish, Merge, Progress, Push, State};
use alloc::vec::Vec;

/// As one `Result`, the vector would stay out of registers.
pub struct TryCollect<T, E> {
    collect: Collect<T>,
    error: Option<E>,
}
fresh!([T, E] TryCollect<T, E>, |_| TryCollect::new(), + Fork);

impl<T, E> TryCollect<T, E> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        TryCollect { collect: Collect::new(Vec::new()), error: None }
    }

    #[inline(always)]
    fn fail(&mut self, error: E) {
        crate::optimiser::seldom();
        *self = TryCollect { collect: Collect::new(Vec::new()), error: Some(error) };
    }
}

impl<T, E> State for TryCollect<T, E> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.error.is_some()
    }
}

impl<T, E> Push<(), Result<T, E>> for TryCollect<T, E> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: Result<T, E>) {
        match element {
            _ if self.__is_done() => {}
            Ok(element) => self.collect.__push(&mut (), element),
            Err(error) => self.fail(error),
        }
    }
}

impl<T, E> Merge<(), Self> for TryCollect<T, E> {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        match part.error {
            _ if self.__is_done() => {}
            None => self.collect.__merge(&mut (), part.collect, progress)?,
            Some(error) => self.fail(error),
        }
        Ok(())
    }
}

impl<T, E> Finish<()> for TryCollect<T, E> {
    type Output = Result<Vec<T>, E>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Result<Vec<T>, E> {
        self.error.map_or_else(|| Ok(self.collect.__finish(&mut ())), Err)
    }
}

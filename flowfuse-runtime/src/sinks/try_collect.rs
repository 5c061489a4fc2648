//! `try_collect`.

use super::collect::Collect;
use crate::error::Outcome;
use crate::state::fresh;
use crate::traits::{Finish, Merge, Progress, Sink, State};
use alloc::vec::Vec;

pub struct TryCollect<T, E>(Result<Collect<T>, E>);
fresh!([T, E] TryCollect<T, E>, |_| TryCollect::new(), + Fork);

impl<T, E> TryCollect<T, E> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        TryCollect(Ok(Collect::new(Vec::new())))
    }
}

impl<T, E> State for TryCollect<T, E> {
    #[inline(always)]
    fn is_done(&self) -> bool {
        self.0.is_err()
    }
}

impl<T, E> Sink<(), Result<T, E>> for TryCollect<T, E> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: Result<T, E>) {
        match (&mut self.0, element) {
            (Ok(collect), Ok(element)) => collect.push(&mut (), element),
            (Ok(_), Err(error)) => self.0 = Err(error),
            (Err(_), _) => {}
        }
    }
}

impl<T, E> Merge<(), Self> for TryCollect<T, E> {
    fn merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        match (&mut self.0, part.0) {
            (Ok(collect), Ok(part)) => collect.merge(&mut (), part, progress)?,
            (Ok(_), Err(error)) => self.0 = Err(error),
            (Err(_), _) => {}
        }
        Ok(())
    }
}

impl<T, E> Finish<()> for TryCollect<T, E> {
    type Output = Result<Vec<T>, E>;

    #[inline]
    fn finish(self, _: &mut ()) -> Result<Vec<T>, E> {
        self.0.map(|all| all.finish(&mut ()))
    }
}

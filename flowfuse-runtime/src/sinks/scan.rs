//! `collect_scan`: the running results of an associative operator.

use super::collect::{Collect, Spare};
use crate::optimiser::whole;
use crate::state::fresh;
use crate::traits::{Finish, Intake, Open, Push, State, Strip};
use alloc::vec::Vec;

pub struct CollectScan<T> {
    pub(super) results: Collect<T>,
    /// Where the scan starts among the results.
    pub(super) start: usize,
    /// Its last result again, where a loop can keep it in a register. Only without drop glue.
    pub(super) last: Option<T>,
}
fresh!([T] CollectScan<T>, |_| CollectScan::new());

impl<T> CollectScan<T> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        CollectScan { results: Collect::new(Vec::new()), start: 0, last: None }
    }
}

impl<T> State for CollectScan<T> {
    #[inline]
    fn __at_most(&mut self, count: usize) {
        self.results.__at_most(count);
    }

    #[inline(always)]
    fn __about(&mut self, count: usize) {
        self.results.__about(count);
    }

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.results.__exactly(count);
    }
}

impl<T: Clone, W: FnMut(T, T) -> T> Push<W, T> for CollectScan<T> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        let result = if const { core::mem::needs_drop::<T>() } {
            match self.results.vec[self.start..].last() {
                Some(so_far) => worker(so_far.clone(), element),
                None => element,
            }
        } else {
            running(&mut self.last, worker, whole(element))
        };
        self.results.__push(&mut (), result);
    }
}

#[inline(always)]
fn running<T: Clone>(last: &mut Option<T>, worker: &mut impl FnMut(T, T) -> T, element: T) -> T {
    let result = match last.take() {
        Some(so_far) => worker(so_far, element),
        None => element,
    };
    last.insert(result).clone()
}

impl<'a, T: 'a> Open<'a, ()> for CollectScan<T> {
    type Intake = ScanIntake<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, strip: Strip, _: ()) -> ScanIntake<'a, T> {
        ScanIntake { results: self.results.__open(strip, ()), last: &mut self.last, start: self.start }
    }
}

pub struct ScanIntake<'a, T> {
    results: Spare<'a, T>,
    last: &'a mut Option<T>,
    start: usize,
}

impl<T: Clone, W: FnMut(T, T) -> T> Push<W, T> for ScanIntake<'_, T> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        let result = if const { core::mem::needs_drop::<T>() } {
            match self.results.settled()[self.start..].last() {
                Some(so_far) => worker(so_far.clone(), element),
                None => element,
            }
        } else {
            running(self.last, worker, whole(element))
        };
        self.results.__push(&mut (), result);
    }
}

impl<T> Intake for ScanIntake<'_, T> {
    #[inline(always)]
    fn __close(self) {}
}

impl<T, W> Finish<W> for CollectScan<T> {
    type Output = Vec<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __finish(self, _: &mut W) -> Vec<T> {
        self.results.__finish(&mut ())
    }
}

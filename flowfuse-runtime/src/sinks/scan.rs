//! `collect_scan`: the running results of an associative operator.
//!
//! Regrouped, each block is scanned alone as its elements come. At the end, the last result before
//! each block is folded into all of that block's results, which blocks can do in parallel.

use super::collect::{Collect, Spare};
use crate::error::Outcome;
use crate::state::{Fork, fresh};
use crate::traits::{Finish, Intake, Merge, Open, Progress, Regroup, Sink, State, Strip};
use alloc::vec::Vec;

pub struct CollectScan<T> {
    results: Collect<T>,
    /// Where each finished block that has elements ends.
    ends: Vec<usize>,
    /// The block's last result again, where a loop can keep it in a register. Only without drop glue.
    last: Option<T>,
}
fresh!([T] CollectScan<T>, |_| CollectScan::new(), + Fork);

impl<T> CollectScan<T> {
    pub(crate) fn new() -> Self {
        CollectScan { results: Collect::new(Vec::new()), ends: Vec::new(), last: None }
    }

    #[inline(always)]
    fn block(&self) -> &[T] {
        &self.results.vec[self.ends.last().copied().unwrap_or(0)..]
    }
}

impl<T> State for CollectScan<T> {
    #[inline]
    fn at_most(&mut self, count: usize) {
        self.results.at_most(count);
    }

    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.results.exactly(count);
    }
}

impl<T, W> Regroup<W> for CollectScan<T> {
    #[inline]
    fn end_block(&mut self, _: &mut W) {
        self.last = None;
        if !self.block().is_empty() {
            self.ends.push(self.results.vec.len());
        }
    }
}

impl<T, W> Merge<W, Self> for CollectScan<T> {
    fn merge(&mut self, worker: &mut W, mut part: Self, progress: Progress) -> Outcome<()> {
        part.end_block(worker);
        let before = self.results.vec.len();
        self.ends.extend(part.ends.iter().map(|end| before + end));
        self.results.merge(&mut (), part.results, progress)?;
        Ok(())
    }
}

impl<T: Clone> CollectScan<T> {
    /// Finishes the last result of every block, and gives the others with what they must take in.
    fn carries(&mut self, worker: &mut impl FnMut(T, T) -> T) -> Vec<(T, &mut [T])> {
        self.end_block(worker);
        let (mut rest, mut start, mut carry) = (&mut self.results.vec[..], 0, None::<T>);
        let mut carries = Vec::new();
        for &end in &self.ends {
            let (block, after) = rest.split_at_mut(end - start);
            let (last, others) = block.split_last_mut().expect("blocks have elements");
            if let Some(carry) = carry {
                *last = worker(carry.clone(), last.clone());
                carries.push((carry, others));
            }
            (rest, start, carry) = (after, end, Some(last.clone()));
        }
        carries
    }
}

impl<T: Clone, W: FnMut(T, T) -> T> Sink<W, T> for CollectScan<T> {
    #[inline(always)]
    fn push(&mut self, worker: &mut W, element: T) {
        let result = match self.block().last() {
            _ if const { !core::mem::needs_drop::<T>() } => running(&mut self.last, worker, element),
            Some(so_far) => worker(so_far.clone(), element),
            None => element,
        };
        self.results.push(&mut (), result);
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
    fn open(&'a mut self, strip: Strip, _: ()) -> ScanIntake<'a, T> {
        let start = self.ends.last().copied().unwrap_or(0);
        ScanIntake { results: self.results.open(strip, ()), last: &mut self.last, start }
    }
}

pub struct ScanIntake<'a, T> {
    results: Spare<'a, T>,
    last: &'a mut Option<T>,
    /// Where the block starts among the results.
    start: usize,
}

impl<T: Clone, W: FnMut(T, T) -> T> Sink<W, T> for ScanIntake<'_, T> {
    #[inline(always)]
    fn push(&mut self, worker: &mut W, element: T) {
        let result = if const { core::mem::needs_drop::<T>() } {
            match self.results.settled()[self.start..].last() {
                Some(so_far) => worker(so_far.clone(), element),
                None => element,
            }
        } else {
            running(self.last, worker, element)
        };
        self.results.push(&mut (), result);
    }
}

impl<T> Intake for ScanIntake<'_, T> {
    #[inline(always)]
    fn close(self) {}
}

impl<T: Clone, W: FnMut(T, T) -> T> Finish<W> for CollectScan<T> {
    type Output = Vec<T>;

    fn finish(mut self, worker: &mut W) -> Vec<T> {
        if !self.ends.is_empty() {
            self.carries(worker).into_iter().for_each(|block| carry_into(block, &mut *worker));
        }
        self.results.finish(&mut ())
    }
}

fn carry_into<T: Clone>((carry, results): (T, &mut [T]), mut worker: impl FnMut(T, T) -> T) {
    for result in results {
        *result = worker(carry.clone(), result.clone());
    }
}

/// The same sink in a parallel flow, where it finishes on the pool.
pub struct SharedScan<T>(pub(crate) CollectScan<T>);
fresh!([T] SharedScan<T>, |_| SharedScan(CollectScan::new()));

impl<T> Fork for SharedScan<T> {
    type Part = CollectScan<T>;

    fn fork(&self, _position: usize) -> CollectScan<T> {
        CollectScan::new()
    }
}

impl<T> core::ops::Deref for SharedScan<T> {
    type Target = CollectScan<T>;

    fn deref(&self) -> &CollectScan<T> {
        &self.0
    }
}

impl<T> core::ops::DerefMut for SharedScan<T> {
    fn deref_mut(&mut self) -> &mut CollectScan<T> {
        &mut self.0
    }
}

#[cfg(feature = "rayon")]
impl<T: Clone + Send, W: Fn(T, T) -> T + Sync> Finish<W> for SharedScan<T> {
    type Output = Vec<T>;

    fn finish(mut self, worker: &mut W) -> Vec<T> {
        use rayon::prelude::*;
        self.0.carries(worker).into_par_iter().for_each(|block| carry_into(block, &*worker));
        self.0.results.finish(&mut ())
    }
}

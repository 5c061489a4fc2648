//! `collect_scan` in blocks.
//!
//! Each block is scanned alone as its elements come. At the end, the last result before each block is
//! folded into all of that block's results, which blocks can do in parallel.

use super::absorb::absorbs;
use super::scan::CollectScan;
use crate::error::Outcome;
use crate::state::{Fork, fresh};
use crate::traits::{Finish, Merge, Progress, Regroup};
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

pub struct RegroupedScan<T> {
    scan: CollectScan<T>,
    /// Where each finished block that has elements ends.
    ends: Vec<usize>,
}
fresh!([T] RegroupedScan<T>, |_| RegroupedScan::new(), + Fork);

impl<T> RegroupedScan<T> {
    pub(crate) fn new() -> Self {
        RegroupedScan { scan: CollectScan::new(), ends: Vec::new() }
    }
}

impl<T> Deref for RegroupedScan<T> {
    type Target = CollectScan<T>;

    #[inline(always)]
    fn deref(&self) -> &CollectScan<T> {
        &self.scan
    }
}

impl<T> DerefMut for RegroupedScan<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut CollectScan<T> {
        &mut self.scan
    }
}

impl<T, W> Regroup<W> for RegroupedScan<T> {
    #[inline]
    fn __end_block(&mut self, _: &mut W) {
        let end = self.scan.results.vec.len();
        self.ends.extend((self.scan.start < end).then_some(end));
        (self.scan.start, self.scan.last) = (end, None);
    }
}

impl<T, W> Merge<W, Self> for RegroupedScan<T> {
    fn __merge(&mut self, worker: &mut W, mut part: Self, progress: Progress) -> Outcome<()> {
        part.__end_block(worker);
        let before = self.scan.results.vec.len();
        self.ends.extend(part.ends.iter().map(|end| before + end));
        self.scan.start = self.ends.last().copied().unwrap_or(0);
        self.scan.results.__merge(&mut (), part.scan.results, progress)
    }
}

absorbs!([T, W] RegroupedScan<T>, |own, worker: W, mut later| {
    own.__end_block(worker);
    let before = own.scan.results.vec.len();
    own.ends.extend(later.ends.iter().map(|end| before + end));
    (own.scan.start, own.scan.last) = (before + later.scan.start, later.scan.last);
    own.scan.results.vec.append(&mut later.scan.results.vec);
});

impl<T: Clone> RegroupedScan<T> {
    /// Finishes the last result of every block, and gives the others with what they must take in.
    fn carries(&mut self, worker: &mut impl FnMut(T, T) -> T) -> Vec<(T, &mut [T])> {
        self.__end_block(worker);
        let (mut rest, mut start, mut carry) = (&mut self.scan.results.vec[..], 0, None::<T>);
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

impl<T: Clone, W: FnMut(T, T) -> T> Finish<W> for RegroupedScan<T> {
    type Output = Vec<T>;

    fn __finish(mut self, worker: &mut W) -> Vec<T> {
        if !self.ends.is_empty() {
            self.carries(worker).into_iter().for_each(|block| carry_into(block, &mut *worker));
        }
        self.scan.results.__finish(&mut ())
    }
}

fn carry_into<T: Clone>((carry, results): (T, &mut [T]), mut worker: impl FnMut(T, T) -> T) {
    for result in results {
        *result = worker(carry.clone(), result.clone());
    }
}

/// The same sink in a parallel flow, where it finishes on the pool.
pub struct SharedScan<T>(pub(crate) RegroupedScan<T>);
fresh!([T] SharedScan<T>, |_| SharedScan(RegroupedScan::new()));

impl<T> Fork for SharedScan<T> {
    type Part = RegroupedScan<T>;

    fn fork(&self, _position: usize) -> RegroupedScan<T> {
        RegroupedScan::new()
    }
}

absorbs!([T, W] SharedScan<T>, |own, worker: W, later| {
    own.0.absorb(worker, later.0)?;
});

impl<T> Deref for SharedScan<T> {
    type Target = RegroupedScan<T>;

    fn deref(&self) -> &RegroupedScan<T> {
        &self.0
    }
}

impl<T> DerefMut for SharedScan<T> {
    fn deref_mut(&mut self) -> &mut RegroupedScan<T> {
        &mut self.0
    }
}

#[cfg(feature = "rayon")]
impl<T: Clone + Send, W: Fn(T, T) -> T + Sync> Finish<W> for SharedScan<T> {
    type Output = Vec<T>;

    fn __finish(mut self, worker: &mut W) -> Vec<T> {
        use rayon::prelude::*;
        self.0.carries(worker).into_par_iter().for_each(|block| carry_into(block, &*worker));
        self.0.scan.results.__finish(&mut ())
    }
}

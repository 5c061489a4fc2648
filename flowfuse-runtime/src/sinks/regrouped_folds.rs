//! `reduce` and `fold_reduce` as `#![reassociate]` regroups them: each block is folded alone, and the
//! blocks' results are merged from left to right.
//!
//! An accumulator may be large, and each move of one takes stack in a debug build. So finished blocks
//! wait on the heap, and are passed around there.

use super::absorb::absorbs;
use super::fold::{FoldReduce, Folder, Reduce};
use super::regrouped::fork_at;
use crate::error::Outcome;
use crate::state::unwrap;
use crate::traits::{Finish, Merge, Progress, Push, Regroup, State};
use alloc::vec::Vec;

fork_at!([T] RegroupedReduce<T>);
fork_at!([A, T] RegroupedFoldReduce<A, T>);

/// The results of finished blocks.
struct Results<T> {
    results: Vec<T>,
    /// Any task but the first must keep them apart until everything to its left is known.
    apart: bool,
}

impl<T> Results<T> {
    #[inline]
    fn at(position: usize) -> Self {
        Results { results: Vec::new(), apart: position != 0 }
    }

    #[inline]
    fn add(&mut self, block: &mut Option<T>) {
        if block.is_some() {
            self.results.push(unwrap(block.take()));
        }
    }

    /// Takes what the next task has finished, and its last block.
    #[inline]
    fn append(&mut self, part: &mut Self, block: &mut Option<T>) {
        self.results.append(&mut part.results);
        self.add(block);
    }

    /// `merge_two` must [`pop`] the left operand and then the right, and push what they make.
    #[inline]
    fn merge(&mut self, mut merge_two: impl FnMut(&mut Vec<T>)) {
        if !self.apart {
            self.results.reverse();
            while self.results.len() > 1 {
                merge_two(&mut self.results);
            }
        }
    }
}

#[inline]
fn pop<T>(results: &mut Vec<T>) -> T {
    unwrap(results.pop())
}

pub struct RegroupedReduce<T> {
    block: Reduce<T>,
    blocks: Results<T>,
}

impl<T> RegroupedReduce<T> {
    #[inline]
    pub(crate) fn at(position: usize) -> Self {
        RegroupedReduce { block: Reduce(None), blocks: Results::at(position) }
    }
}

impl<T> State for RegroupedReduce<T> {}

impl<T, W: FnMut(T, T) -> T> Push<W, T> for RegroupedReduce<T> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        self.block.__push(worker, element);
    }
}

impl<T, W: FnMut(T, T) -> T> Regroup<W> for RegroupedReduce<T> {
    #[inline]
    fn __end_block(&mut self, worker: &mut W) {
        self.blocks.add(&mut self.block.0);
        self.blocks.merge(|results| {
            let merged = worker(pop(results), pop(results));
            results.push(merged);
        });
    }
}

impl<T, W: FnMut(T, T) -> T> Merge<W, Self> for RegroupedReduce<T> {
    fn __merge(&mut self, worker: &mut W, mut part: Self, _: Progress) -> Outcome<()> {
        self.blocks.append(&mut part.blocks, &mut part.block.0);
        self.__end_block(worker);
        Ok(())
    }
}

absorbs!([T, W: FnMut(T, T) -> T] RegroupedReduce<T>, |own, worker: W, mut later| {
    own.blocks.add(&mut own.block.0);
    own.blocks.append(&mut later.blocks, &mut None);
    own.__end_block(worker);
    own.block = later.block;
});

impl<T, W: FnMut(T, T) -> T> Finish<W> for &mut RegroupedReduce<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, worker: &mut W) -> Option<T> {
        if self.blocks.results.is_empty() {
            return self.block.0.take();
        }
        self.__end_block(worker);
        self.blocks.results.pop()
    }
}

pub struct RegroupedFoldReduce<A, T> {
    block: FoldReduce<A, T>,
    blocks: Results<A>,
}

impl<A, T> RegroupedFoldReduce<A, T> {
    #[inline]
    pub(crate) fn at(position: usize) -> Self {
        RegroupedFoldReduce { block: FoldReduce::NEW, blocks: Results::at(position) }
    }
}

impl<A, T> State for RegroupedFoldReduce<A, T> {}

impl<A, T, W: Folder<A, T>> Push<W, T> for RegroupedFoldReduce<A, T> {
    #[inline(always)]
    fn __push(&mut self, workers: &mut W, element: T) {
        self.block.__push(workers, element);
    }
}

impl<A, T, W: Folder<A, T>> Regroup<W> for RegroupedFoldReduce<A, T> {
    #[inline]
    fn __end_block(&mut self, workers: &mut W) {
        self.blocks.add(&mut self.block.0);
        self.blocks.merge(|results| {
            let merged = workers.merge(pop(results), pop(results));
            results.push(merged);
        });
    }
}

impl<A, T, W: Folder<A, T>> Merge<W, Self> for RegroupedFoldReduce<A, T> {
    fn __merge(&mut self, workers: &mut W, mut part: Self, _: Progress) -> Outcome<()> {
        self.blocks.append(&mut part.blocks, &mut part.block.0);
        self.__end_block(workers);
        Ok(())
    }
}

absorbs!([A, T, W: Folder<A, T>] RegroupedFoldReduce<A, T>, |own, workers: W, mut later| {
    own.blocks.add(&mut own.block.0);
    own.blocks.append(&mut later.blocks, &mut None);
    own.__end_block(workers);
    own.block = later.block;
});

impl<A, T, W: Folder<A, T>> Finish<W> for &mut RegroupedFoldReduce<A, T> {
    type Output = A;

    #[inline]
    fn __finish(self, workers: &mut W) -> A {
        if self.blocks.results.is_empty() {
            return self.block.0.take().unwrap_or_else(|| workers.start());
        }
        self.__end_block(workers);
        pop(&mut self.blocks.results)
    }
}

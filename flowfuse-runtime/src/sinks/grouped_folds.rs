//! `reduce` and `fold_reduce` as `#![reassociate]` regroups them: each block is folded alone, and the
//! blocks' results are merged from left to right.
//!
//! An accumulator may be large, and each move of one takes stack in a debug build. So finished blocks
//! wait on the heap, and are passed around there.

use super::collect::Progress;
use super::fold::{FoldReduce, Folder, Reduce};
use super::grouped::fork_at;
use crate::state::unwrap;
use alloc::vec::Vec;

fork_at!([T] GroupedReduce<T>);
fork_at!([A, T] GroupedFoldReduce<A, T>);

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

pub struct GroupedReduce<T> {
    block: Reduce<T>,
    blocks: Results<T>,
}

impl<T> GroupedReduce<T> {
    #[inline]
    pub(crate) fn at(position: usize) -> Self {
        GroupedReduce { block: Reduce(None), blocks: Results::at(position) }
    }

    #[inline(always)]
    pub fn push(&mut self, worker: &mut impl FnMut(T, T) -> T, element: T) {
        self.block.push(worker, element);
    }

    #[inline]
    pub fn end_block(&mut self, worker: &mut impl FnMut(T, T) -> T) {
        self.blocks.add(&mut self.block.0);
        self.blocks.merge(|results| {
            let merged = worker(pop(results), pop(results));
            results.push(merged);
        });
    }

    pub fn join(&mut self, worker: &mut impl FnMut(T, T) -> T, mut part: Self, _: Progress) {
        self.blocks.append(&mut part.blocks, &mut part.block.0);
        self.end_block(worker);
    }

    #[inline]
    pub fn finish(&mut self, worker: &mut impl FnMut(T, T) -> T) -> Option<T> {
        if self.blocks.results.is_empty() {
            return self.block.0.take();
        }
        self.end_block(worker);
        self.blocks.results.pop()
    }
}

pub struct GroupedFoldReduce<A, T> {
    block: FoldReduce<A, T>,
    blocks: Results<A>,
}

impl<A, T> GroupedFoldReduce<A, T> {
    #[inline]
    pub(crate) fn at(position: usize) -> Self {
        GroupedFoldReduce { block: FoldReduce::NEW, blocks: Results::at(position) }
    }

    #[inline(always)]
    pub fn push(&mut self, workers: &mut impl Folder<A, T>, element: T) {
        self.block.push(workers, element);
    }

    #[inline]
    pub fn end_block(&mut self, workers: &mut impl Folder<A, T>) {
        self.blocks.add(&mut self.block.0);
        self.blocks.merge(|results| {
            let merged = workers.merge(pop(results), pop(results));
            results.push(merged);
        });
    }

    pub fn join(&mut self, workers: &mut impl Folder<A, T>, mut part: Self, _: Progress) {
        self.blocks.append(&mut part.blocks, &mut part.block.0);
        self.end_block(workers);
    }

    #[inline]
    pub fn finish(&mut self, workers: &mut impl Folder<A, T>) -> A {
        if self.blocks.results.is_empty() {
            return self.block.0.take().unwrap_or_else(|| workers.start());
        }
        self.end_block(workers);
        pop(&mut self.blocks.results)
    }
}

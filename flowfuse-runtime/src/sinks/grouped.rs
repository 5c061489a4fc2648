//! The sinks that `#![reassociate]` regroups.
//!
//! The source's positions are cut into blocks of a fixed size. Each block is folded alone, and the
//! blocks' results are folded from left to right. Within a block of a float sum or product, the
//! element that comes `k`th goes to lane `k % LANES`, and the lanes are folded from left to right.
//! None of that depends on the SIMD level, the back end or the threads, so neither do the bits.

use super::collect::Progress;
use super::fold::{Arithmetic, FoldReduce, Folder, Reduce, Total};
use crate::numbers::{Float, from_primitive, is, is_float, to_primitive, to_primitives};
use crate::series::Series;
use crate::state::Fork;
use crate::strip::column::{Column, Storage};
use alloc::vec::Vec;

const LANES: usize = 16;

/// The results of finished blocks.
struct Blocks<T> {
    total: Reduce<T>,
    /// Any task but the first must keep them apart until everything to its left is known.
    apart: Option<Vec<T>>,
}

impl<T> Blocks<T> {
    #[inline(always)]
    fn at(position: usize) -> Self {
        Blocks { total: Reduce(None), apart: if position == 0 { None } else { Some(Vec::new()) } }
    }

    #[inline(always)]
    fn add(&mut self, block: Option<T>, mut merge: impl FnMut(T, T) -> T) {
        match (block, &mut self.apart) {
            (None, _) => {}
            (Some(block), Some(apart)) => apart.push(block),
            (Some(block), None) => self.total.push(&mut merge, block),
        }
    }

    #[inline(always)]
    fn join(&mut self, part: Blocks<T>, mut merge: impl FnMut(T, T) -> T) {
        self.add(part.total.0, &mut merge);
        part.apart.into_iter().flatten().for_each(|block| self.add(Some(block), &mut merge));
    }
}

/// Implements [`Fork`] for a state with a constructor `at(position)`.
macro_rules! fork_at {
    ([$($generics:tt)*] $state:ty) => {
        impl<$($generics)*> Fork for $state {
            type Part = Self;

            #[inline(always)]
            fn fork(&self, position: usize) -> Self {
                Self::at(position)
            }
        }
    };
}
fork_at!([T, Op: Arithmetic<T>] GroupedTotal<T, Op>);
fork_at!([T] GroupedReduce<T>);
fork_at!([A, T] GroupedFoldReduce<A, T>);

/// The lanes of one block. They are `f64` for both float types, which holds any `f32` exactly.
struct Lanes {
    lanes: [f64; LANES],
    count: usize,
}

/// A float that is computed in its own precision, and stored in [`Lanes`].
trait Laned: Float + Into<f64> {
    fn narrow(lane: f64) -> Self;
}

impl Laned for f64 {
    #[inline(always)]
    fn narrow(lane: f64) -> f64 {
        lane
    }
}

impl Laned for f32 {
    #[inline(always)]
    fn narrow(lane: f64) -> f32 {
        lane as f32
    }
}

#[inline(always)]
fn combine<F: Float>(multiplies: bool, left: F, right: F) -> F {
    if multiplies { left * right } else { left + right }
}

impl Lanes {
    #[inline(always)]
    fn new(multiplies: bool) -> Lanes {
        Lanes { lanes: [if multiplies { 1.0 } else { -0.0 }; LANES], count: 0 }
    }

    #[inline(always)]
    fn push<F: Laned>(&mut self, multiplies: bool, element: F) {
        let lane = &mut self.lanes[self.count % LANES];
        *lane = combine(multiplies, F::narrow(*lane), element).into();
        self.count += 1;
    }

    #[inline(always)]
    fn push_strip<F: Laned>(&mut self, multiplies: bool, elements: &[F]) {
        let to_first_lane = self.count.wrapping_neg() % LANES;
        let (head, rest) = elements.split_at(to_first_lane.min(elements.len()));
        let (rows, tail) = rest.as_chunks::<LANES>();
        for &element in head {
            self.push(multiplies, element);
        }
        let mut lanes = [F::ZERO; LANES];
        for (lane, stored) in lanes.iter_mut().zip(&self.lanes) {
            *lane = F::narrow(*stored);
        }
        for row in rows {
            for (lane, &element) in lanes.iter_mut().zip(row) {
                *lane = combine(multiplies, *lane, element);
            }
        }
        for (&lane, stored) in lanes.iter().zip(&mut self.lanes) {
            *stored = lane.into();
        }
        self.count += rows.len() * LANES;
        for &element in tail {
            self.push(multiplies, element);
        }
    }

    #[inline(always)]
    fn finish<F: Laned>(&mut self, multiplies: bool) -> F {
        let mut total = F::narrow(self.lanes[0]);
        for &lane in &self.lanes[1..self.count.clamp(1, LANES)] {
            total = combine(multiplies, total, F::narrow(lane));
        }
        *self = Lanes::new(multiplies);
        total
    }
}

/// `sum` and `product`. Floats use `lanes`, and other types `block`.
pub struct GroupedTotal<T, Op> {
    lanes: Lanes,
    block: Total<T, Op>,
    blocks: Blocks<T>,
}

impl<T, Op: Arithmetic<T>> GroupedTotal<T, Op> {
    #[inline(always)]
    pub(crate) fn at(position: usize) -> Self {
        GroupedTotal { lanes: Lanes::new(Op::MULTIPLIES), block: Total::new(), blocks: Blocks::at(position) }
    }

    #[inline(always)]
    pub fn push(&mut self, element: T) {
        if is::<T, f64>() {
            self.lanes.push::<f64>(Op::MULTIPLIES, to_primitive(element));
        } else if is::<T, f32>() {
            self.lanes.push::<f32>(Op::MULTIPLIES, to_primitive(element));
        } else {
            self.block.push(element);
        }
    }

    #[inline(always)]
    pub fn open<'a>(&'a mut self, storage: &'a mut Storage) -> TotalLane<'a, T, Op> {
        self.block.prime();
        TotalLane { sink: self, column: Column::new(Series::NEW, storage) }
    }

    #[inline(always)]
    pub fn end_block(&mut self) {
        let block = if is::<T, f64>() {
            from_primitive(self.lanes.finish::<f64>(Op::MULTIPLIES))
        } else if is::<T, f32>() {
            from_primitive(self.lanes.finish::<f32>(Op::MULTIPLIES))
        } else {
            core::mem::replace(&mut self.block, Total::new()).finish()
        };
        self.blocks.add(Some(block), Op::combine);
    }

    #[inline(always)]
    pub fn join(&mut self, mut part: Self, _: Progress) {
        part.end_block();
        self.blocks.join(part.blocks, Op::combine);
    }

    #[inline(always)]
    pub fn finish(mut self) -> T {
        self.end_block();
        self.blocks.total.0.unwrap_or_else(Op::identity)
    }
}

pub struct TotalLane<'a, T, Op> {
    sink: &'a mut GroupedTotal<T, Op>,
    column: Column<'a, T>,
}

impl<T, Op: Arithmetic<T>> TotalLane<'_, T, Op> {
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        if is_float::<T>() { self.column.push(element) } else { self.sink.block.push(element) }
    }

    #[inline(always)]
    pub fn close(self) {
        if is::<T, f64>() {
            self.sink.lanes.push_strip::<f64>(Op::MULTIPLIES, to_primitives(self.column.as_slice()));
        } else if is::<T, f32>() {
            self.sink.lanes.push_strip::<f32>(Op::MULTIPLIES, to_primitives(self.column.as_slice()));
        }
    }
}

pub struct GroupedReduce<T> {
    block: Reduce<T>,
    blocks: Blocks<T>,
}

impl<T> GroupedReduce<T> {
    #[inline(always)]
    pub(crate) fn at(position: usize) -> Self {
        GroupedReduce { block: Reduce(None), blocks: Blocks::at(position) }
    }

    #[inline(always)]
    pub fn push(&mut self, worker: &mut impl FnMut(T, T) -> T, element: T) {
        self.block.push(worker, element);
    }

    #[inline(always)]
    pub fn end_block(&mut self, worker: &mut impl FnMut(T, T) -> T) {
        self.blocks.add(self.block.0.take(), worker);
    }

    pub fn join(&mut self, worker: &mut impl FnMut(T, T) -> T, mut part: Self, _: Progress) {
        part.end_block(worker);
        self.blocks.join(part.blocks, worker);
    }

    #[inline(always)]
    pub fn finish(mut self, worker: &mut impl FnMut(T, T) -> T) -> Option<T> {
        self.end_block(worker);
        self.blocks.total.0
    }
}

pub struct GroupedFoldReduce<A, T> {
    block: FoldReduce<A, T>,
    blocks: Blocks<A>,
}

impl<A, T> GroupedFoldReduce<A, T> {
    #[inline(always)]
    pub(crate) fn at(position: usize) -> Self {
        GroupedFoldReduce { block: FoldReduce::NEW, blocks: Blocks::at(position) }
    }

    #[inline(always)]
    pub fn push(&mut self, workers: &mut impl Folder<A, T>, element: T) {
        self.block.push(workers, element);
    }

    #[inline(always)]
    pub fn end_block(&mut self, workers: &mut impl Folder<A, T>) {
        self.blocks.add(self.block.0.take(), |left, right| workers.merge(left, right));
    }

    pub fn join(&mut self, workers: &mut impl Folder<A, T>, mut part: Self, _: Progress) {
        part.end_block(workers);
        self.blocks.join(part.blocks, |left, right| workers.merge(left, right));
    }

    #[inline(always)]
    pub fn finish(mut self, workers: &mut impl Folder<A, T>) -> A {
        self.end_block(workers);
        self.blocks.total.0.unwrap_or_else(|| workers.start())
    }
}

//! `sum` and `product` as `#![reassociate]` regroups them.
//!
//! The source's positions are cut into blocks of a fixed size. Each block is folded alone, and the
//! blocks' results are folded from left to right. Within a block of a float sum or product, the
//! element that comes `k`th goes to lane `k % LANES`, and the lanes are folded as a tree; only the
//! first `HEAD` elements of the first block are taken in order, which spares short inputs the lanes.
//! None of that depends on the SIMD level, the back end or the threads, so neither do the bits.

use super::absorb::absorbs;
use super::fold::Reduce;
use super::referents::Operand;
use super::total::{Arithmetic, Total};
use crate::error::Outcome;
use crate::level::Supported;
use crate::numbers::{from_primitive, is, is_float, to_primitive};
use crate::strip::floats::{Float, LANES, convert, fold_lanes};
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Push, Regroup, State, Strip};
use alloc::vec::Vec;

const HEAD: usize = 32;

/// The results of finished blocks.
struct Blocks<T> {
    total: Reduce<T>,
    /// Any task but the first must keep them apart until everything to its left is known.
    apart: Option<Vec<T>>,
}

impl<T> Blocks<T> {
    #[inline]
    fn at(position: usize) -> Self {
        Blocks { total: Reduce(None), apart: if position == 0 { None } else { Some(Vec::new()) } }
    }

    #[inline]
    fn add(&mut self, block: Option<T>, mut merge: impl FnMut(T, T) -> T) {
        match (block, &mut self.apart) {
            (None, _) => {}
            (Some(block), Some(apart)) => apart.push(block),
            (Some(block), None) => self.total.__push(&mut merge, block),
        }
    }

    #[inline]
    fn join(&mut self, part: Blocks<T>, mut merge: impl FnMut(T, T) -> T) {
        self.add(part.total.0, &mut merge);
        part.apart.into_iter().flatten().for_each(|block| self.add(Some(block), &mut merge));
    }
}

/// Implements `Fork` for a state with a constructor `at(position)`.
macro_rules! fork_at {
    ([$($generics:tt)*] $state:ty) => {
        impl<$($generics)*> $crate::state::Fork for $state {
            type Part = Self;

            #[inline]
            fn fork(&self, position: usize) -> Self {
                Self::at(position)
            }
        }
    };
}
fork_at!([T, Op: Arithmetic<T>] RegroupedTotal<T, Op>);
pub(super) use fork_at;

/// The lanes of one block, once it has used them. They are `f64` for both float types, which holds
/// any `f32` exactly.
struct Lanes {
    lanes: [f64; LANES],
    count: usize,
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
    fn push<F: Float>(&mut self, multiplies: bool, element: F) {
        let lane = &mut self.lanes[self.count % LANES];
        *lane = combine(multiplies, F::narrow(*lane), element).into();
        self.count = self.count.wrapping_add(1);
    }

    #[inline(never)]
    fn push_strip<F: Float>(&mut self, cpu: Supported, multiplies: bool, elements: &[F]) {
        let to_first_lane = self.count.wrapping_neg() % LANES;
        let (front, rest) = elements.split_at(to_first_lane.min(elements.len()));
        let (rows, tail) = rest.as_chunks::<LANES>();
        front.iter().for_each(|&element| self.push(multiplies, element));
        F::fold_rows(cpu, multiplies, &mut self.lanes, rows);
        self.count = self.count.wrapping_add(rows.len() * LANES);
        tail.iter().for_each(|&element| self.push(multiplies, element));
    }

    #[inline(always)]
    fn total<F: Float>(&self, multiplies: bool) -> F {
        fold_lanes(convert(&self.lanes, F::narrow), |left, right| combine(multiplies, left, right))
    }
}

/// `sum` and `product`.
pub struct RegroupedTotal<T, Op> {
    /// What the block has taken in order: for floats, only the head.
    in_order: Total<T, Op>,
    head_taken: usize,
    lanes: Option<Lanes>,
    /// Whether a finished block wanted no more elements.
    stopped: bool,
    blocks: Blocks<T>,
}

impl<T, Op: Arithmetic<T>> RegroupedTotal<T, Op> {
    #[inline]
    pub(crate) fn at(position: usize) -> Self {
        let head_taken = if position == 0 { 0 } else { HEAD };
        RegroupedTotal {
            in_order: Total::new(),
            head_taken,
            lanes: None,
            stopped: false,
            blocks: Blocks::at(position),
        }
    }

    #[inline(always)]
    fn lanes(&mut self) -> &mut Lanes {
        self.lanes.get_or_insert_with(|| Lanes::new(Op::MULTIPLIES))
    }

    #[inline(always)]
    fn push_strip<F: Float>(&mut self, cpu: Supported, elements: &[F]) {
        let (head, rest) = elements.split_at(HEAD.saturating_sub(self.head_taken).min(elements.len()));
        self.head_taken += head.len();
        head.iter().for_each(|&element| self.in_order.include(from_primitive(element)));
        if !rest.is_empty() {
            self.lanes().push_strip(cpu, Op::MULTIPLIES, rest);
        }
    }
}

impl<T, Op: Arithmetic<T>> State for RegroupedTotal<T, Op> {
    #[inline(always)]
    fn __may_stop(&self) -> bool {
        self.in_order.__may_stop()
    }

    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.stopped || self.in_order.__is_done()
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Push<(), E> for RegroupedTotal<T, Op> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: E) {
        let element = element.value();
        if self.head_taken < HEAD || !is_float::<T>() {
            self.head_taken = self.head_taken.wrapping_add(1);
            self.in_order.include(element);
        } else if is::<T, f64>() {
            self.lanes().push::<f64>(Op::MULTIPLIES, to_primitive(element));
        } else {
            self.lanes().push::<f32>(Op::MULTIPLIES, to_primitive(element));
        }
    }
}

impl<'a, T: 'a, Op: Arithmetic<T> + 'a, E: Operand<T> + 'a> Open<'a, Mirror<'a, E>>
    for RegroupedTotal<T, Op>
{
    type Intake = TotalIntake<'a, T, Op, E>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, column: Mirror<'a, E>) -> Self::Intake {
        let mut in_order = core::mem::replace(&mut self.in_order, Total::new());
        in_order.__prime();
        TotalIntake { sink: self, in_order, cpu, column }
    }
}

impl<T, Op: Arithmetic<T>> Regroup<()> for RegroupedTotal<T, Op> {
    #[inline]
    fn __end_block(&mut self, _: &mut ()) {
        match &self.lanes {
            Some(lanes) if is::<T, f64>() => {
                self.in_order.include(from_primitive(lanes.total::<f64>(Op::MULTIPLIES)))
            }
            Some(lanes) if is::<T, f32>() => {
                self.in_order.include(from_primitive(lanes.total::<f32>(Op::MULTIPLIES)))
            }
            _ => {}
        }
        self.head_taken = HEAD;
        self.lanes = None;
        self.stopped = self.__is_done();
        self.blocks.add(core::mem::replace(&mut self.in_order, Total::new()).so_far, Op::combine);
    }
}

impl<T, Op: Arithmetic<T>> Merge<(), Self> for RegroupedTotal<T, Op> {
    #[inline]
    fn __merge(&mut self, _: &mut (), mut part: Self, _: Progress) -> Outcome<()> {
        part.__end_block(&mut ());
        self.stopped |= part.stopped;
        self.blocks.join(part.blocks, Op::combine);
        Ok(())
    }
}

absorbs!([T, Op: Arithmetic<T>] RegroupedTotal<T, Op>, |own, _: (), later| {
    own.__end_block(&mut ());
    if !own.stopped {
        own.blocks.join(later.blocks, Op::combine);
        (own.in_order, own.head_taken) = (later.in_order, later.head_taken);
        (own.lanes, own.stopped) = (later.lanes, later.stopped);
    }
});

impl<T, Op: Arithmetic<T>> Finish<()> for &mut RegroupedTotal<T, Op> {
    type Output = T;

    #[inline]
    fn __finish(self, _: &mut ()) -> T {
        self.__end_block(&mut ());
        self.blocks.total.0.take().unwrap_or_else(Op::identity)
    }
}

pub struct TotalIntake<'a, T, Op, E> {
    sink: &'a mut RegroupedTotal<T, Op>,
    /// The sink's own, held here so that it can be in a register.
    in_order: Total<T, Op>,
    cpu: Supported,
    column: Mirror<'a, E>,
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Push<(), E> for TotalIntake<'_, T, Op, E> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: E) {
        if is_float::<T>() { self.column.__push(element) } else { self.in_order.include(element.value()) }
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Intake for TotalIntake<'_, T, Op, E> {
    #[inline(always)]
    fn __close(mut self) {
        self.sink.in_order = self.in_order;
        if is::<T, f64>() {
            E::floats::<f64>(
                self.column.as_slice(),
                #[inline(always)]
                |floats| self.sink.push_strip(self.cpu, floats),
            );
        } else if is::<T, f32>() {
            E::floats::<f32>(
                self.column.as_slice(),
                #[inline(always)]
                |floats| self.sink.push_strip(self.cpu, floats),
            );
        }
    }
}

//! What the text of a generated program may name, besides flowfuse.

use std::cell::RefCell;
pub use std::collections::VecDeque;
use std::fmt::Debug;
use std::ops::Range;

use super::case::Case;
pub use super::elements::{Huge, Keyed, Make, Odd, Owned, Padded8, Padded16, Token, Unique, Wide};
pub use super::workers::Workers;
use crate::program::Extent;
use crate::random::Random;
pub use crate::random::mix;

/// The length of the slices that `scatter` writes to.
pub const SLOTS: usize = 16;

pub static TABLE: [i64; 1024] = {
    let mut table = [0; 1024];
    let mut index = 0;
    while index < table.len() {
        table[index] = (index as i64 * 7919) % 1009 - 500;
        index += 1;
    }
    table
};

/// The identity of [`compose`].
pub const IDENTITY: u64 = 1 << 32;

/// Composes two affine functions on `u32`, each packed as an odd factor and a constant.
pub fn compose(first: u64, second: u64) -> u64 {
    let factor = |function: u64| (function >> 32) as u32 | 1;
    let scaled = (first as u32).wrapping_mul(factor(second));
    let product = factor(first).wrapping_mul(factor(second));
    u64::from(product) << 32 | u64::from(scaled.wrapping_add(second as u32))
}

/// The bits of the elements of [`list`].
pub(crate) fn list_bits(length: usize) -> Vec<u64> {
    (0..length as u64).map(|index| mix(length as u64, index * 2 / 3)).collect()
}

/// A list that depends on its length alone.
pub fn list<T: Make>(length: usize) -> Vec<T> {
    make_all(&list_bits(length))
}

fn make_all<T: Make>(bits: &[u64]) -> Vec<T> {
    let mut elements = Vec::with_capacity(bits.len());
    for &bits in bits {
        elements.push(T::make(bits));
    }
    elements
}

/// Hands a program its inputs and takes its answers.
pub struct Trial<'a> {
    pub(crate) case: &'a Case,
    /// By node, the length of the slice for `write_to`.
    pub(crate) rooms: &'a [usize],
    /// Decides where the input of a kernel is cut.
    pub(crate) cuts: RefCell<Random>,
    pub(crate) answers: RefCell<Vec<Vec<u64>>>,
}

impl Trial<'_> {
    pub fn data(&self, group: usize) -> usize {
        self.case.length(Extent::Data(group))
    }

    pub fn segments(&self, group: usize) -> usize {
        self.case.length(Extent::Segments(group))
    }

    pub fn column<T: Make>(&self, node: usize, length: usize) -> Vec<T> {
        make_all(&self.case.column(node, length))
    }

    pub fn lengths(&self, group: usize) -> &[usize] {
        self.case.segments(group)
    }

    pub fn offsets<T: TryFrom<usize, Error: Debug>>(&self, group: usize) -> Vec<T> {
        let mut offsets = Vec::new();
        let mut offset = 0;
        for length in [&[0], self.lengths(group)].concat() {
            offset += length;
            offsets.push(T::try_from(offset).expect("inputs are short"));
        }
        offsets
    }

    /// Cuts `whole` at random places, which may be the same.
    pub fn batches(&self, whole: Range<usize>) -> Vec<Range<usize>> {
        let (mut random, mut batches, mut start) = (self.cuts.borrow_mut(), Vec::new(), whole.start);
        let longest = random.pick(&[2 + whole.len() / 500, 40, 300, 2 * whole.len() + 1]);
        while start < whole.end {
            let end = whole.end.min(start + random.below(longest + 1));
            batches.push(start..end);
            start = end;
        }
        batches
    }

    pub fn room(&self, node: usize) -> usize {
        self.rooms[node]
    }

    pub fn report(&self, answer: &dyn Keyed) {
        self.answers.borrow_mut().push(answer.keys());
    }
}

/// A `Result` whose name does not show it.
pub type Attempts<T> = Result<Vec<T>, u64>;

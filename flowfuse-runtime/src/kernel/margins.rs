//! Where one kernel can take over from another, and the input that a later one holds back until then.
//!
//! A later kernel cannot go on with a block, a run or a chunk that an earlier one has begun. If it knows its
//! position, it keeps a copy of its input up to the first place where none is open, and the merge feeds that
//! to the earlier kernel.

use super::batch::Batch;

pub type SameRun<Row> = fn(Row, Row) -> bool;

/// What a kernel's loop says of the places where its input can be cut.
#[derive(Clone, Copy)]
pub(super) struct Cuts<Row> {
    /// The positions that its longest block spans, which is a power of two, or 1.
    pub block: usize,
    /// The elements of one position: the size of its `chunks`, or 1.
    pub chunk: usize,
    /// Whether its workers see positions, as below `enumerate`.
    pub counts: bool,
    /// Whether it gives a batch of whole blocks to the tasks of a parallel loop.
    pub spreads: bool,
    /// Whether it has blocks, and cannot itself end a strip where one does.
    pub is_cut: bool,
    /// If it has `runs`, whether two neighbours are in one.
    pub same_run: Option<SameRun<Row>>,
}

impl<Row> Cuts<Row> {
    pub(super) const ANYWHERE: Self =
        Cuts { block: 1, chunk: 1, counts: false, spreads: false, is_cut: false, same_run: None };

    /// The first position after `start` where a block and a chunk end. A run is known to end only between two
    /// elements that the kernel has seen.
    pub(super) fn first_after(&self, start: usize) -> usize {
        let least = start.saturating_add(usize::from(self.same_run.is_some()));
        least.checked_next_multiple_of(self.block.saturating_mul(self.chunk)).unwrap_or(usize::MAX)
    }
}

/// A copy of some input.
pub(super) struct Margin<In: Batch> {
    vectors: In::Vectors,
    pub length: usize,
}

impl<In: Batch> Default for Margin<In> {
    fn default() -> Self {
        Margin { vectors: In::Vectors::default(), length: 0 }
    }
}

impl<In: Batch> Margin<In> {
    /// Copies the first `count` elements of `batch`, and gives the rest.
    pub fn __hold<'a>(&mut self, batch: In::Slices<'a>, count: usize) -> In::Slices<'a> {
        let (front, rest) = In::split(batch, count);
        In::append(&mut self.vectors, front);
        self.length += count;
        rest
    }

    pub fn slices(&self) -> In::Slices<'_> {
        In::slices(&self.vectors)
    }
}

//! `count`.

use crate::error::Outcome;
use crate::state::{fresh, least};
use crate::strip::storage::out_of_strip;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};

pub struct Count(pub(crate) usize);
fresh!([] Count, |_| Count(0), + Fork);

impl Count {
    /// Counts elements that the loop has jumped over, or taken densely.
    #[inline(always)]
    pub fn __add(&mut self, count: usize) {
        self.0 += count;
    }
}

impl State for Count {}

impl Push<(), ()> for Count {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (): ()) {
        self.0 += 1;
    }
}

impl Offer<(), ()> for Count {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<()>) {
        self.0 += usize::from(element.is_some());
    }
}

impl Merge<(), Count> for Count {
    fn __merge(&mut self, _: &mut (), part: Count, _: Progress) -> Outcome<()> {
        self.0 += part.0;
        Ok(())
    }
}

impl Finish<()> for Count {
    type Output = usize;

    #[inline]
    fn __finish(self, _: &mut ()) -> usize {
        self.0
    }
}

/// The room is the size of the elements that are tested.
impl<'a> Open<'a, usize> for Count {
    type Intake = NarrowCount<'a>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { count, .. }: Strip, width: usize) -> NarrowCount<'a> {
        if count > usize::from(u16::MAX) {
            out_of_strip();
        }
        NarrowCount { sink: self, width, lane: None, counts: (0, 0, 0) }
    }
}

/// Counts a strip in lanes that are no wider than they must be, so that a vector holds as many as it does
/// elements.
pub struct NarrowCount<'a> {
    sink: &'a mut Count,
    width: usize,
    /// During a [`Round`], the count of the current element's lane.
    lane: Option<u8>,
    counts: (u16, u32, usize),
}

/// Some rows of a strip of bytes. A row is a whole number of vectors at each level, and each place in it is a
/// lane. The rows are so few that a byte holds a lane's count.
#[derive(Clone, Copy)]
pub struct Round {
    start: usize,
    rows: usize,
    /// The length of the strip, within which the round ends.
    count: usize,
}

impl Round {
    pub const LANES: usize = 64;
    /// Fewer do not pay for adding up the lanes.
    const LEAST_ROWS: usize = 2;
    const MOST_ROWS: usize = 128;

    /// The round from `start` on, if a strip of `count` elements has one there and they `are_bytes`.
    #[inline(always)]
    pub fn at(start: usize, count: usize, are_bytes: bool) -> Option<Round> {
        let rows = least(count.saturating_sub(start) / Round::LANES, Round::MOST_ROWS);
        (are_bytes && rows >= Round::LEAST_ROWS).then_some(Round { start, rows, count })
    }

    #[inline(always)]
    pub fn rows(self) -> usize {
        self.rows
    }

    /// The index in the strip of the element after its last.
    #[inline(always)]
    pub fn __end(self) -> usize {
        self.start + self.rows * Round::LANES
    }

    /// The index in the strip of one of its elements. The optimiser would not see that it needs no check.
    #[inline(always)]
    pub fn index(self, row: usize, lane: usize) -> usize {
        assert!(row < self.rows && lane < Round::LANES);
        // SAFETY: `at` has found that the rows end within the strip.
        unsafe {
            let index = self.start.unchecked_add(row.unchecked_mul(Round::LANES)).unchecked_add(lane);
            core::hint::assert_unchecked(index < self.count);
            index
        }
    }

    /// Its counts at the start. They lie outside the intake, which an index would keep out of registers.
    #[inline(always)]
    pub fn counts(self) -> LaneCounts {
        [0; Round::LANES]
    }
}

type LaneCounts = [u8; Round::LANES];

impl NarrowCount<'_> {
    /// Until `leave`, it counts in one lane of a [`Round`].
    #[inline(always)]
    pub fn __enter(&mut self, counts: &LaneCounts, lane: usize) {
        self.lane = Some(counts[lane]);
    }

    #[inline(always)]
    pub fn __leave(&mut self, counts: &mut LaneCounts, lane: usize) {
        counts[lane] = self.lane.take().unwrap_or(0);
    }

    #[inline(always)]
    pub fn __end_round(&mut self, counts: LaneCounts) {
        const LOW: u64 = 0x00ff_00ff_00ff_00ff;
        let words = counts.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let quarters = words.fold(0, |sums, word| sums + (word & LOW) + (word >> 8 & LOW));
        // The product has the sum of the four in its top quarter.
        self.counts.2 += (quarters.wrapping_mul(0x0001_0001_0001_0001) >> 48) as usize;
    }
}

impl Push<(), ()> for NarrowCount<'_> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (): ()) {
        self.__offer(&mut (), Some(()));
    }
}

impl Offer<(), ()> for NarrowCount<'_> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<()>) {
        let (counts, passes) = (&mut self.counts, element.is_some());
        if let Some(lane) = &mut self.lane {
            *lane = lane.wrapping_add(u8::from(passes));
            return;
        }
        match self.width {
            ..=2 => counts.0 = counts.0.wrapping_add(u16::from(passes)),
            3..=4 => counts.1 = counts.1.wrapping_add(u32::from(passes)),
            _ => counts.2 = counts.2.wrapping_add(usize::from(passes)),
        }
    }
}

impl Intake for NarrowCount<'_> {
    #[inline(always)]
    fn __close(self) {
        self.sink.__add(usize::from(self.counts.0) + self.counts.1 as usize + self.counts.2);
    }
}

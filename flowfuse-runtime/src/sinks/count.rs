//! `count`.

use crate::error::Outcome;
use crate::state::fresh;
use crate::strip::storage::out_of_strip;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};

pub struct Count(pub(crate) usize);
fresh!([] Count, |_| Count(0), + Fork);

impl Count {
    /// Counts elements that the loop has jumped over, or taken densely.
    #[inline(always)]
    pub fn add(&mut self, count: usize) {
        self.0 += count;
    }
}

impl State for Count {}

impl Push<(), ()> for Count {
    #[inline(always)]
    fn push(&mut self, _: &mut (), (): ()) {
        self.0 += 1;
    }
}

impl Offer<(), ()> for Count {
    #[inline(always)]
    fn offer(&mut self, _: &mut (), element: Option<()>) {
        self.0 += usize::from(element.is_some());
    }
}

impl Merge<(), Count> for Count {
    fn merge(&mut self, _: &mut (), part: Count, _: Progress) -> Outcome<()> {
        self.0 += part.0;
        Ok(())
    }
}

impl Finish<()> for Count {
    type Output = usize;

    #[inline]
    fn finish(self, _: &mut ()) -> usize {
        self.0
    }
}

/// The room is the size of the elements that are tested.
impl<'a> Open<'a, usize> for Count {
    type Intake = NarrowCount<'a>;

    #[inline(always)]
    fn open(&'a mut self, Strip { count, .. }: Strip, width: usize) -> NarrowCount<'a> {
        if count > usize::from(u16::MAX) {
            out_of_strip();
        }
        NarrowCount { sink: self, width, round: None, counts: (0, 0, 0) }
    }
}

/// Counts a strip in lanes that are no wider than they must be, so that a vector holds as many as it does
/// elements.
pub struct NarrowCount<'a> {
    sink: &'a mut Count,
    width: usize,
    /// The count of the current round, if one is under way.
    round: Option<u8>,
    counts: (u16, u32, usize),
}

/// Some elements of a strip. A byte holds their count, and they are a whole number of vectors at each level.
#[derive(Clone, Copy)]
pub struct Round {
    start: usize,
    /// The length of the strip, within which the round ends.
    count: usize,
}

impl Round {
    pub const LENGTH: usize = 192;

    /// The round from `start` on, if a strip of `count` elements has one there and they `are_bytes`.
    #[inline(always)]
    pub fn at(start: usize, count: usize, are_bytes: bool) -> Option<Round> {
        (are_bytes && count.saturating_sub(start) >= Round::LENGTH).then_some(Round { start, count })
    }

    /// The index in the strip of one of its elements. The optimiser would not see that it needs no check.
    #[inline(always)]
    pub fn index(self, place: usize) -> usize {
        assert!(place < Round::LENGTH);
        // SAFETY: `at` has found that the round ends within the strip.
        unsafe {
            let index = self.start.unchecked_add(place);
            core::hint::assert_unchecked(index < self.count);
            index
        }
    }
}

impl NarrowCount<'_> {
    /// The elements of the next [`Round`] are counted in lanes of one byte.
    #[inline(always)]
    pub fn begin_round(&mut self) {
        self.round = Some(0);
    }

    #[inline(always)]
    pub fn end_round(&mut self) {
        self.counts.2 += self.round.take().map_or(0, usize::from);
    }
}

impl Push<(), ()> for NarrowCount<'_> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), (): ()) {
        self.offer(&mut (), Some(()));
    }
}

impl Offer<(), ()> for NarrowCount<'_> {
    #[inline(always)]
    fn offer(&mut self, _: &mut (), element: Option<()>) {
        let (counts, passes) = (&mut self.counts, element.is_some());
        if let Some(round) = &mut self.round {
            *round = round.wrapping_add(u8::from(passes));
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
    fn close(self) {
        self.sink.add(usize::from(self.counts.0) + self.counts.1 as usize + self.counts.2);
    }
}

//! `rposition`, of flags that come backwards and of flags that come forwards.

use super::search::Position;
use crate::error::Outcome;
use crate::level::Supported;
use crate::state::fresh;
use crate::strip::column::Column;
use crate::traits::{Choose, Finish, Merge, Offer, Progress, Push, State};
use core::hint::select_unpredictable;

/// A search from the end of a series of this length.
pub struct PositionFromEnd(Position, usize);
fresh!([] PositionFromEnd, |old| PositionFromEnd::new(old.1), + Fork);

impl PositionFromEnd {
    #[inline(always)]
    pub(crate) fn new(length: usize) -> Self {
        PositionFromEnd(Position { passed: 0, found: false }, length)
    }

    /// As [`Position::__miss`].
    #[inline(always)]
    pub fn __miss(&mut self, count: usize) {
        self.0.__miss(count);
    }
}

impl State for PositionFromEnd {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.__is_done()
    }
}

impl Push<(), bool> for PositionFromEnd {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        self.0.__push(&mut (), flag);
    }
}

impl Choose<bool> for PositionFromEnd {
    #[inline(always)]
    fn __choose(&mut self, cpu: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        self.0.__choose(cpu, flags)
    }
}

impl Merge<(), Self> for PositionFromEnd {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part.0, progress)
    }
}

impl Finish<()> for PositionFromEnd {
    type Output = Option<usize>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<usize> {
        self.0.__finish(&mut ()).map(|passed| self.1 - 1 - passed)
    }
}

#[derive(Default)]
pub struct LastPosition {
    seen: usize,
    /// The number of flags up to and with the last that was set, or 0 if none was.
    end: usize,
}
fresh!([] LastPosition, |_| LastPosition::default(), + Fork);

impl State for LastPosition {}

impl Push<(), bool> for LastPosition {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        self.__offer(&mut (), Some(flag));
    }
}

impl Offer<(), bool> for LastPosition {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), flag: Option<bool>) {
        self.seen += usize::from(flag.is_some());
        self.end = select_unpredictable(flag == Some(true), self.seen, self.end);
    }
}

impl Choose<bool> for LastPosition {
    /// Takes the whole strip, and so leaves nothing to push.
    #[inline(always)]
    fn __choose(&mut self, _: Supported, flags: Column<'_, bool>) -> Option<(usize, bool)> {
        let flags = flags.as_slice();
        if flags.iter().fold(0, |any, &flag| any | u8::from(flag)) != 0 {
            self.end = self.seen + 1 + flags.iter().rposition(|&flag| flag)?;
        }
        self.seen += flags.len();
        None
    }
}

impl Merge<(), Self> for LastPosition {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        if part.end > 0 {
            self.end = self.seen + part.end;
        }
        self.seen += part.seen;
        Ok(())
    }
}

impl Finish<()> for LastPosition {
    type Output = Option<usize>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Option<usize> {
        self.end.checked_sub(1)
    }
}

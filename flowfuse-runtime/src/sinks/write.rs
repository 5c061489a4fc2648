//! Sinks that write into the user's slice.

use crate::error::{Fault, Length, Name, Outcome};
use crate::numbers::Index;
use crate::traits::{Finish, State, TrySink};

pub struct WriteTo<'a, T> {
    pub(crate) name: Name,
    pub(crate) slots: &'a mut [T],
    /// How many slots come before them, if they are a task's.
    pub(crate) before: usize,
    pub(crate) filled: usize,
    /// The length of the series, if it is known.
    pub(crate) length: Option<usize>,
}

impl<T> State for WriteTo<'_, T> {
    #[inline]
    fn __at_most(&mut self, _count: usize) {}

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.length.get_or_insert(count);
    }
}

impl<T> TrySink<(), T> for WriteTo<'_, T> {
    #[inline(always)]
    fn __try_push(&mut self, _: &mut (), element: T) -> Outcome<()> {
        if self.filled >= self.slots.len() {
            let room = self.before + self.slots.len();
            let needed = self.length.map_or(Length::MoreThan(room), Length::Exactly);
            return Err(Fault::NoRoom { output: self.name, room, needed }.into());
        }
        self.slots[self.filled] = element;
        self.filled += 1;
        Ok(())
    }
}

impl<T> Finish<()> for WriteTo<'_, T> {
    type Output = usize;

    #[inline]
    fn __finish(self, _: &mut ()) -> usize {
        self.filled
    }
}

pub struct ScatterWith<'a, T>(pub(crate) Name, pub(crate) &'a mut [T]);

impl<T> State for ScatterWith<'_, T> {}

impl<T, V, W: FnMut(&mut T, V), I: Index> TrySink<W, (I, V)> for ScatterWith<'_, T> {
    #[inline(always)]
    fn __try_push(&mut self, worker: &mut W, (index, value): (I, V)) -> Outcome<()> {
        if index.position() >= self.1.len() {
            return Err(
                Fault::OutOfBounds { table: self.0, index: index.widen(), length: self.1.len() }.into()
            );
        }
        worker(&mut self.1[index.position()], value);
        Ok(())
    }
}

impl<T, W> Finish<W> for ScatterWith<'_, T> {
    type Output = ();

    #[inline]
    fn __finish(self, _: &mut W) {}
}

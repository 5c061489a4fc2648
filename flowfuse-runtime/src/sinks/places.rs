//! Sinks that store, for a later pass, where the elements were and not what they were.

use super::collect::Collect;
use crate::error::Outcome;
use crate::state::fresh;
use crate::traits::{Finish, Merge, Progress, Push, State};
use alloc::vec::Vec;

/// Keeps, of each option, only whether it is present.
pub struct Presence(pub(crate) Collect<Option<()>>);
fresh!([] Presence, |old| Presence(old.0.fresh()), + Fork);

impl State for Presence {
    #[inline]
    fn __at_most(&mut self, count: usize) {
        self.0.__at_most(count);
    }

    #[inline]
    fn __exactly(&mut self, count: usize) {
        self.0.__exactly(count);
    }
}

impl<T> Push<(), &Option<T>> for Presence {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), option: &Option<T>) {
        self.0.__push(&mut (), option.is_some().then_some(()));
    }
}

impl Merge<(), Self> for Presence {
    fn __merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part.0, progress)?;
        Ok(())
    }
}

impl Finish<()> for Presence {
    type Output = Vec<Option<()>>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Vec<Option<()>> {
        self.0.__finish(&mut ())
    }
}

/// Keeps nothing of its elements but their number.
#[derive(Default)]
pub struct Units(Vec<()>);
fresh!([] Units, |_| Units::default(), + Fork);

impl State for Units {}

impl<T> Push<(), &T> for Units {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), _: &T) {
        self.0.push(());
    }
}

impl Merge<(), Self> for Units {
    fn __merge(&mut self, _: &mut (), mut part: Self, _: Progress) -> Outcome<()> {
        self.0.append(&mut part.0);
        Ok(())
    }
}

impl Finish<()> for Units {
    type Output = Vec<()>;

    #[inline]
    fn __finish(self, _: &mut ()) -> Vec<()> {
        self.0
    }
}

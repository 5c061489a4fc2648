//! `dedup`, which holds an element back until its run ends.

use crate::numbers::{BuiltIn, is_built_in, is_integer};
use crate::state::fresh;
use crate::traits::{Delay, State, Step};
use core::hint::select_unpredictable;

pub struct Dedup<T> {
    /// The first element of the current run, held back until the run ends so that it needs no clone.
    pub(crate) held: Option<T>,
    /// Of a built-in type, the last. Its equality is transitive, and to compare with a neighbour
    /// waits for no earlier comparison.
    pub(crate) last: BuiltIn<T>,
}
fresh!([T] Dedup<T>, |_| Dedup::NEW);

impl<T> Dedup<T> {
    pub(crate) const NEW: Self = Dedup { held: None, last: BuiltIn::NONE };
}

impl<T: PartialEq> Dedup<T> {
    /// Apart, so that a debug build spends no stack on it for a large `T`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_without_a_branch(&mut self, element: T) -> Option<T> {
        if is_integer::<T>() {
            // Equal integers are the same.
            let is_new = self.held.as_ref() != Some(&element);
            let held = self.held.replace(element);
            return select_unpredictable(is_new, held, None);
        }
        let is_new =
            core::mem::replace(&mut self.last, BuiltIn::of(&element)).get().as_ref() != Some(&element);
        let held = self.held.take();
        self.held = select_unpredictable(
            is_new,
            Some(element),
            held.as_ref().and_then(|held| BuiltIn::of(held).get()),
        );
        select_unpredictable(is_new, held, None)
    }
}

impl<T: PartialEq> State for Dedup<T> {}

impl<T: PartialEq> Step<(), T> for Dedup<T> {
    type Output = Option<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __step(&mut self, _: &mut (), element: T) -> Option<T> {
        if is_built_in::<T>() {
            return self.step_without_a_branch(element);
        }
        match &self.held {
            Some(held) if *held == element => None,
            _ => self.held.replace(element),
        }
    }
}

impl<T: PartialEq> Delay for Dedup<T> {
    type Held = T;

    #[inline]
    fn __flush(&mut self) -> Option<T> {
        self.last = BuiltIn::NONE;
        self.held.take()
    }
}

/// Stands for a [`Dedup`] of which an earlier pass stored where it gave an element. It holds one
/// back whenever it has had any.
pub struct Delayed(Option<()>);
fresh!([] Delayed, |_| Delayed::NEW);

impl Delayed {
    pub const NEW: Delayed = Delayed(None);
}

impl State for Delayed {}

impl Step<(), Option<()>> for Delayed {
    type Output = Option<()>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), output: Option<()>) -> Option<()> {
        self.0 = Some(());
        output
    }
}

impl Delay for Delayed {
    type Held = ();

    #[inline]
    fn __flush(&mut self) -> Option<()> {
        self.0.take()
    }
}

/// `dedup_by`, with the first element of the current run.
pub struct DedupBy<T>(pub(crate) Option<T>);
fresh!([T] DedupBy<T>, |_| DedupBy(None));

impl<T> State for DedupBy<T> {}

impl<T, W: FnMut(&T, &T) -> bool> Step<W, T> for DedupBy<T> {
    type Output = Option<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __step(&mut self, is_same: &mut W, element: T) -> Option<T> {
        if self.0.as_ref().is_some_and(|held| is_same(held, &element)) {
            None
        } else {
            self.0.replace(element)
        }
    }
}

impl<T> Delay for DedupBy<T> {
    type Held = T;

    #[inline]
    fn __flush(&mut self) -> Option<T> {
        self.0.take()
    }
}

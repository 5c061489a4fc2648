// The user's sink of generated programs. This file is not a module: the driver copies it into each batch.

use flowfuse_generator::harness::prelude::{IDENTITY, Keyed, compose, mix};

/// Composes the keys of its elements, up to the first that matches the mask.
#[derive(Clone)]
pub struct Composed<const STOPS: bool> {
    total: u64,
    mask: u8,
    has_matched: bool,
}

impl<const STOPS: bool> Composed<STOPS> {
    pub fn until(mask: u8) -> Self {
        Composed { total: IDENTITY, mask, has_matched: false }
    }
}

impl<T: Keyed, const STOPS: bool> flowfuse::Sink<T> for Composed<STOPS> {
    type Output = u64;
    const FINISHES_EARLY: bool = STOPS;

    fn push(&mut self, element: T) {
        self.total = compose(self.total, mix(0, element.key()));
        self.has_matched = element.key() & u64::from(self.mask) == 1;
    }

    fn is_done(&self) -> bool {
        self.has_matched
    }

    fn finish(self) -> u64 {
        self.total
    }
}

impl<const STOPS: bool> flowfuse::MergeSink for Composed<STOPS> {
    fn merge(&mut self, later: Self) {
        *self = Composed { total: compose(self.total, later.total), ..later };
    }
}

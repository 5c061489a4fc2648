//! How a vector grows that a loop is filling.

use crate::traits::Progress;
use alloc::vec::Vec;

/// A collected vector holds at most `SLACK` times its length plus `SLACK_BYTES`.
pub(super) const SLACK: usize = 4;
pub(super) const SLACK_BYTES: usize = 4096;
/// So much costs no more to allocate than less does, and saves a short output several doublings.
pub(super) const LEAST_BYTES: usize = 256;
/// A forecast is followed up to this many bytes, or `LEAP` times what has been collected.
pub(super) const TRUSTED_BYTES: usize = 2 << 20;
const LEAP: usize = 16;

/// What is known about an output's final length.
#[derive(Clone, Copy)]
pub(super) struct Forecast {
    /// It cannot be more than this.
    pub(super) bound: usize,
    /// The length and the progress when the vector last grew.
    pub(super) length: usize,
    pub(super) done: usize,
    /// The capacity to start with, if the bound is too large for that.
    pub(super) first: usize,
}

impl Forecast {
    pub(super) const UNKNOWN: Forecast = Forecast { bound: usize::MAX, length: 0, done: 0, first: 4 };

    /// `vec` with room for `needed` elements in all. Inlined, this would be compiled for each loop and level.
    #[inline(never)]
    pub(super) fn grow<T>(self, vec: Vec<T>, needed: usize, progress: Progress) -> Vec<T> {
        let short = SLACK_BYTES / size::<T>();
        // Neither a short input nor the only strip needs a forecast.
        if vec.capacity() == 0 && needed <= short && (self.bound <= short || progress.done >= progress.total)
        {
            return Vec::with_capacity(needed.max(if self.bound <= short { self.bound } else { self.first }));
        }
        grown(vec, self.capacity(needed, size::<T>(), progress))
    }

    /// The capacity for a vector that needs `needed`, if the rest of the source yields as the part
    /// since the last growth did. A forecast that is too far off to trust is approached in leaps
    /// that land on it, so that little is copied on the way.
    #[inline(never)]
    fn capacity(self, needed: usize, size: usize, progress: Progress) -> usize {
        let rate =
            needed.saturating_sub(self.length) as f64 / progress.done.saturating_sub(self.done).max(1) as f64;
        let to_come = (rate * 1.125 * progress.total.saturating_sub(progress.done) as f64) as usize;
        let trusted = needed.saturating_mul(LEAP).max(TRUSTED_BYTES / size);
        let mut capacity = needed.saturating_add(to_come).min(self.bound);
        while capacity > trusted {
            capacity = capacity.div_ceil(LEAP);
        }
        let amortised =
            needed.saturating_add(if progress.total > progress.done { needed / 4 } else { needed });
        capacity.max(amortised).max(self.first).min(self.bound).max(needed)
    }
}

/// Takes and gives the vector by value, so that the caller's copy can stay in registers.
#[cold]
#[inline(never)]
pub(super) fn grown<T>(vec: Vec<T>, capacity: usize) -> Vec<T> {
    let mut vec = grown_if_possible(vec, capacity);
    vec.reserve_exact(capacity.saturating_sub(vec.len()));
    vec
}

/// A length that is wrong and huge must lead to its `Error`, and not to an abort before it.
#[cold]
#[inline(never)]
pub(super) fn grown_if_possible<T>(mut vec: Vec<T>, capacity: usize) -> Vec<T> {
    let capacity = capacity.max(crate::pages::rounded(capacity.saturating_mul(size::<T>())) / size::<T>());
    // A vector that was finished before has a mapping in pieces, which only a copy could grow.
    crate::pages::advise(&mut vec);
    if vec.try_reserve_exact(capacity.saturating_sub(vec.len())).is_ok() {
        crate::pages::advise(&mut vec);
    }
    vec
}

#[inline(always)]
pub(super) fn size<T>() -> usize {
    size_of::<T>().max(1)
}

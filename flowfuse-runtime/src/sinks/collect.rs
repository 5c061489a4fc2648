//! Sinks that grow a collection.

use crate::error::Outcome;
use crate::state::fresh;
use crate::strip::storage::out_of_strip;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Sink, State, Strip};
use alloc::vec::Vec;
use core::mem::{ManuallyDrop, MaybeUninit, take};

/// A collected vector holds at most `SLACK` times its length plus `SLACK_BYTES`.
const SLACK: usize = 4;
const SLACK_BYTES: usize = 4096;
/// A forecast is followed up to this many bytes, or `LEAP` times what has been collected.
const TRUSTED_BYTES: usize = 2 << 20;
const LEAP: usize = 16;

/// What is known about an output's final length.
#[derive(Clone, Copy)]
struct Forecast {
    /// It cannot be more than this.
    bound: usize,
    /// The length and the progress when the vector last grew.
    length: usize,
    done: usize,
    /// The most that one growth may multiply the length by.
    leap: usize,
}

impl Forecast {
    const UNKNOWN: Forecast = Forecast { bound: usize::MAX, length: 0, done: 0, leap: LEAP };

    /// The capacity for a vector that needs `needed`, if the rest of the source yields as the part
    /// since the last growth did. A forecast that is too far off to trust is approached in leaps
    /// that land on it, so that little is copied on the way.
    #[inline(never)]
    fn capacity(self, needed: usize, size: usize, progress: Progress) -> usize {
        let rate =
            needed.saturating_sub(self.length) as f64 / progress.done.saturating_sub(self.done).max(1) as f64;
        let to_come = (rate * 1.125 * progress.total.saturating_sub(progress.done) as f64) as usize;
        let trusted =
            needed.saturating_mul(self.leap).max(if self.leap == LEAP { TRUSTED_BYTES / size } else { 0 });
        let mut capacity = needed.saturating_add(to_come).min(self.bound);
        while capacity > trusted {
            capacity = capacity.div_ceil(self.leap);
        }
        let amortised =
            needed.saturating_add(if progress.total > progress.done { needed / 4 } else { needed });
        capacity.max(amortised).min(self.bound).max(needed)
    }
}

/// Takes and gives the vector by value, so that the caller's copy can stay in registers.
#[cold]
#[inline(never)]
fn grown<T>(vec: Vec<T>, capacity: usize) -> Vec<T> {
    let mut vec = grown_if_possible(vec, capacity);
    vec.reserve_exact(capacity.saturating_sub(vec.len()));
    vec
}

/// A length that is wrong and huge must lead to its `Error`, and not to an abort before it.
#[cold]
#[inline(never)]
fn grown_if_possible<T>(mut vec: Vec<T>, capacity: usize) -> Vec<T> {
    let capacity = capacity.max(crate::pages::rounded(capacity.saturating_mul(size::<T>())) / size::<T>());
    // A vector that was finished before has a mapping in pieces, which only a copy could grow.
    crate::pages::advise(&mut vec);
    if vec.try_reserve_exact(capacity.saturating_sub(vec.len())).is_ok() {
        crate::pages::advise(&mut vec);
    }
    vec
}

#[inline(always)]
fn size<T>() -> usize {
    size_of::<T>().max(1)
}

pub struct Collect<T> {
    pub(super) vec: Vec<T>,
    forecast: Forecast,
}
fresh!([T] Collect<T>, |_| Collect::new(Vec::new()), + Fork);

impl<T> Collect<T> {
    #[inline(always)]
    pub(crate) fn new(vec: Vec<T>) -> Self {
        Collect { forecast: Forecast { length: vec.len(), ..Forecast::UNKNOWN }, vec }
    }

    #[inline(always)]
    fn grow_by_one(&mut self) {
        if self.vec.capacity() == 0 {
            // A short input gets its one allocation here.
            let guess =
                if self.forecast.bound <= SLACK_BYTES / size::<T>() { self.forecast.bound } else { 4 };
            self.vec = Vec::with_capacity(guess.max(1));
        } else {
            let capacity = self.vec.len().checked_mul(2).expect("capacity overflow");
            self.vec = grown(take(&mut self.vec), capacity);
        }
    }

    #[inline(always)]
    fn reserve(&mut self, count: usize, progress: Progress) {
        if self.vec.capacity() - self.vec.len() < count {
            let needed = self.vec.len().saturating_add(count);
            let capacity = self.forecast.capacity(needed, size::<T>(), progress);
            self.vec = grown(take(&mut self.vec), capacity);
            (self.forecast.length, self.forecast.done) = (needed, progress.done);
        }
    }

    #[inline(always)]
    fn trimmed(&mut self, least: usize) -> Vec<T> {
        let vec = take(&mut self.vec);
        // As vectors, the two would meet in memory, and be loaded wider than they were just stored.
        let (first, length, capacity) = match vec.capacity() <= SLACK_BYTES / size::<T>() {
            true => parts(vec),
            false => parts(trimmed(vec, least)),
        };
        // SAFETY: they are the parts of a vector that is not dropped.
        unsafe { Vec::from_raw_parts(first, length, capacity) }
    }
}

#[inline(always)]
fn parts<T>(vec: Vec<T>) -> (*mut T, usize, usize) {
    let mut vec = ManuallyDrop::new(vec);
    (vec.as_mut_ptr(), vec.len(), vec.capacity())
}

/// By value, as in [`grown`].
#[inline(never)]
fn trimmed<T>(mut vec: Vec<T>, least: usize) -> Vec<T> {
    if vec.capacity() > vec.len().saturating_mul(SLACK).saturating_add(SLACK_BYTES / size::<T>()) {
        vec.shrink_to(least);
    }
    if vec.capacity() > least {
        crate::pages::release_spare(&mut vec);
    }
    vec
}

impl<T> State for Collect<T> {
    /// At most `count` elements are coming.
    #[inline]
    fn at_most(&mut self, count: usize) {
        self.forecast.bound = self.vec.len().saturating_add(count);
    }

    /// Exactly `count` elements are coming.
    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.at_most(count);
        if self.vec.capacity() == 0 && count <= TRUSTED_BYTES / size::<T>() {
            self.vec = Vec::with_capacity(count);
        } else if self.vec.capacity() - self.vec.len() < count {
            // Doubling keeps repeated `collect_into` linear.
            let capacity = self.forecast.bound.max(self.vec.len().saturating_mul(2));
            self.vec = grown_if_possible(take(&mut self.vec), capacity);
        }
    }
}

impl<T> Sink<(), T> for Collect<T> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        // `Vec::push` is the fastest without optimisation. With it, its growth keeps the vector out of registers.
        if cfg!(debug_assertions) {
            if self.vec.len() == self.vec.capacity() {
                self.grow_by_one();
            }
            return self.vec.push(element);
        }
        let slot: *mut MaybeUninit<T> = loop {
            match self.vec.spare_capacity_mut() {
                [slot, ..] => break slot,
                [] => self.grow_by_one(),
            }
        };
        // SAFETY: the slot is the first after the elements, and is filled before the length covers it.
        unsafe {
            *slot = MaybeUninit::new(element);
            self.vec.set_len(self.vec.len() + 1);
        }
    }
}

impl<'a, T: 'a> Open<'a, ()> for Collect<T> {
    type Intake = Spare<'a, T>;

    /// An intake for at most `count` elements, written in place.
    #[inline(always)]
    fn open(&'a mut self, Strip { count, progress, .. }: Strip, _: ()) -> Spare<'a, T> {
        self.reserve(count, progress);
        let slots = self.vec.spare_capacity_mut()[..count].as_mut_ptr();
        Spare { vec: &mut self.vec, slots, room: count, filled: 0 }
    }
}

impl<T> Merge<(), Collect<T>> for Collect<T> {
    /// Growth only doubles here, which keeps a parallel loop within twice its output.
    fn merge(&mut self, _: &mut (), mut part: Collect<T>, progress: Progress) -> Outcome<()> {
        if self.vec.capacity() == 0 {
            self.vec = part.vec;
            return Ok(());
        }
        self.forecast.leap = 2;
        self.reserve(part.vec.len(), progress);
        self.vec.append(&mut part.vec);
        Ok(())
    }
}

impl<T> Finish<()> for Collect<T> {
    type Output = Vec<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(mut self, _: &mut ()) -> Vec<T> {
        self.trimmed(0)
    }
}

/// The first `filled` of the `room` slots after the vector's last element are initialised.
pub struct Spare<'a, T> {
    vec: &'a mut Vec<T>,
    slots: *mut MaybeUninit<T>,
    room: usize,
    filled: usize,
}

impl<T> Spare<'_, T> {
    /// Hands the vector what has been pushed, and gives all its elements.
    #[inline(always)]
    pub(super) fn settled(&mut self) -> &[T] {
        let filled = take(&mut self.filled);
        // SAFETY: the type's invariant, which then holds of the slots that are left.
        unsafe { self.vec.set_len(self.vec.len() + filled) };
        (self.slots, self.room) = (self.slots.wrapping_add(filled), self.room - filled);
        self.vec
    }
}

impl<T> Sink<(), T> for Spare<'_, T> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        if self.filled >= self.room {
            out_of_strip();
        }
        // SAFETY: `open` sliced `room` slots of spare capacity, and the vector is borrowed since.
        unsafe { self.slots.add(self.filled).write(MaybeUninit::new(element)) };
        self.filled += 1;
    }
}

impl<T> Intake for Spare<'_, T> {
    #[inline(always)]
    fn close(self) {}
}

/// Hands the elements to the vector, after a panic too.
impl<T> Drop for Spare<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the type's invariant.
        unsafe { self.vec.set_len(self.vec.len() + self.filled) };
    }
}

/// Borrows the user's vector for the loop, and gives it back however the loop ends.
pub struct CollectInto<'a, T> {
    collect: Collect<T>,
    capacity: usize,
    target: &'a mut Vec<T>,
}

impl<'a, T> CollectInto<'a, T> {
    #[inline(always)]
    pub(crate) fn new(target: &'a mut Vec<T>) -> Self {
        CollectInto { capacity: target.capacity(), collect: Collect::new(take(target)), target }
    }
}

impl<'a, T> State for CollectInto<'a, T> {
    /// A bound would make repeated calls grow the vector a little at a time.
    #[inline]
    fn at_most(&mut self, _count: usize) {}

    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.collect.exactly(count);
    }
}

impl<'a, T> Finish<()> for CollectInto<'a, T> {
    type Output = ();

    #[inline]
    fn finish(self, _: &mut ()) {}
}

impl<T> core::ops::Deref for CollectInto<'_, T> {
    type Target = Collect<T>;

    #[inline(always)]
    fn deref(&self) -> &Collect<T> {
        &self.collect
    }
}

impl<T> core::ops::DerefMut for CollectInto<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Collect<T> {
        &mut self.collect
    }
}

impl<T> Drop for CollectInto<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.target = self.collect.trimmed(self.capacity);
    }
}

/// Implements `Fork` for a sink whose tasks collect their elements for it.
macro_rules! fork_by_collecting {
    ([$($generics:tt)*] $state:ty) => {
        impl<$($generics)*> $crate::state::Fork for $state {
            type Part = $crate::sinks::collect::Collect<T>;

            fn fork(&self, _position: usize) -> Self::Part {
                $crate::sinks::collect::Collect::new(alloc::vec::Vec::new())
            }
        }
    };
}
fork_by_collecting!([T] CollectInto<'_, T>);
pub(super) use fork_by_collecting;

/// Keeps, of each option, only whether it is present.
pub struct Presence(pub(crate) Collect<Option<()>>);
fresh!([] Presence, |old| Presence(old.0.fresh()), + Fork);

impl State for Presence {
    #[inline]
    fn at_most(&mut self, count: usize) {
        self.0.at_most(count);
    }

    #[inline]
    fn exactly(&mut self, count: usize) {
        self.0.exactly(count);
    }
}

impl<T> Sink<(), &Option<T>> for Presence {
    #[inline(always)]
    fn push(&mut self, _: &mut (), option: &Option<T>) {
        self.0.push(&mut (), option.is_some().then_some(()));
    }
}

impl Merge<(), Self> for Presence {
    fn merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        self.0.merge(&mut (), part.0, progress)?;
        Ok(())
    }
}

impl Finish<()> for Presence {
    type Output = Vec<Option<()>>;

    #[inline]
    fn finish(self, _: &mut ()) -> Vec<Option<()>> {
        self.0.finish(&mut ())
    }
}

/// Keeps nothing of its elements but their number.
#[derive(Default)]
pub struct Units(Vec<()>);
fresh!([] Units, |_| Units::default(), + Fork);

impl State for Units {}

impl<T> Sink<(), &T> for Units {
    #[inline(always)]
    fn push(&mut self, _: &mut (), _: &T) {
        self.0.push(());
    }
}

impl Merge<(), Self> for Units {
    fn merge(&mut self, _: &mut (), mut part: Self, _: Progress) -> Outcome<()> {
        self.0.append(&mut part.0);
        Ok(())
    }
}

impl Finish<()> for Units {
    type Output = Vec<()>;

    #[inline]
    fn finish(self, _: &mut ()) -> Vec<()> {
        self.0
    }
}

pub struct TryCollect<T, E>(Result<Collect<T>, E>);
fresh!([T, E] TryCollect<T, E>, |_| TryCollect::new(), + Fork);

impl<T, E> TryCollect<T, E> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        TryCollect(Ok(Collect::new(Vec::new())))
    }
}

impl<T, E> State for TryCollect<T, E> {
    #[inline(always)]
    fn is_done(&self) -> bool {
        self.0.is_err()
    }
}

impl<T, E> Sink<(), Result<T, E>> for TryCollect<T, E> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: Result<T, E>) {
        match (&mut self.0, element) {
            (Ok(collect), Ok(element)) => collect.push(&mut (), element),
            (Ok(_), Err(error)) => self.0 = Err(error),
            (Err(_), _) => {}
        }
    }
}

impl<T, E> Merge<(), Self> for TryCollect<T, E> {
    fn merge(&mut self, _: &mut (), part: Self, progress: Progress) -> Outcome<()> {
        match (&mut self.0, part.0) {
            (Ok(collect), Ok(part)) => collect.merge(&mut (), part, progress)?,
            (Ok(_), Err(error)) => self.0 = Err(error),
            (Err(_), _) => {}
        }
        Ok(())
    }
}

impl<T, E> Finish<()> for TryCollect<T, E> {
    type Output = Result<Vec<T>, E>;

    #[inline]
    fn finish(self, _: &mut ()) -> Result<Vec<T>, E> {
        self.0.map(|all| all.finish(&mut ()))
    }
}

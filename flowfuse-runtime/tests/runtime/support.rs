//! Levels, columns, and elements that count their drops.

use flowfuse_runtime::private::{
    Column, Level, Mask, Mirror, Progress, Series, Storage, Strip, dispatch, series, set_level,
};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Runs `test` at each level of this CPU. The level is the whole process's, so tests take turns.
pub fn at_each_level(mut test: impl FnMut()) {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    for level in Level::available() {
        set_level(level);
        assert_eq!(dispatch((), |cpu, ()| cpu.level()), level);
        test();
    }
}

/// How many `T` a column holds.
pub fn capacity<T>() -> usize {
    Series::<T>::NEW.fit(usize::MAX)
}

pub fn column<T>(storage: &mut Storage, elements: impl IntoIterator<Item = T>) -> Column<'_, T> {
    let mut column = Column::new(Series::NEW, storage);
    elements.into_iter().for_each(|element| column.__push(element));
    column
}

/// A mirror of no source.
pub fn filled<T>(storage: &mut Storage, elements: impl IntoIterator<Item = T>) -> Mirror<'_, T> {
    let mut mirror = Mirror::new(Series::NEW, storage, None, 0);
    elements.into_iter().for_each(|element| mirror.__push(element));
    mirror
}

pub fn drain<T>(column: &mut Column<'_, T>) -> Vec<T> {
    let count = column.__remaining();
    (0..count).map(column.__read(count)).collect()
}

pub fn mask(storage: &mut Storage, flags: impl IntoIterator<Item = bool>) -> Mask<'_> {
    dispatch(column(storage, flags), Mask::new)
}

/// On the heap, where a memory checker sees any access beyond one.
pub fn storages<const N: usize>() -> [Box<Storage>; N] {
    [(); N].map(|()| Box::new(Storage::uninit()))
}

/// A mirror of `elements` that reads them where they lie.
pub fn mirror<'a, T: Copy>(storage: &'a mut Storage, elements: &'a [T]) -> Mirror<'a, T> {
    let plain = series("elements", elements).1.__origin();
    assert!(plain.is_some());
    Mirror::new(Series::NEW, storage, plain, elements.len())
}

pub fn panics<T>(run: impl FnOnce() -> T) -> bool {
    catch_unwind(AssertUnwindSafe(run)).is_err()
}

/// Counts the live elements, and makes one call of their `clone`, `eq` or `drop` panic.
pub struct Ledger {
    live: AtomicIsize,
    calls_left: AtomicIsize,
}

impl Ledger {
    /// Runs `test`, checks that it dropped each element once, and says whether it panicked.
    pub fn audit<T>(fatal_call: Option<isize>, test: impl FnOnce(&Ledger) -> T) -> bool {
        let ledger = Ledger { live: 0.into(), calls_left: fatal_call.unwrap_or(-1).into() };
        let panicked = panics(|| test(&ledger));
        assert_eq!(ledger.live.into_inner(), 0, "elements alive after a panic in call {fatal_call:?}");
        panicked
    }

    /// Audits `test` with a panic in its first call, then in its second, until it runs through.
    pub fn audit_each_call<T>(test: impl Fn(&Ledger) -> T) {
        let calls = (0..10_000).position(|call| !Ledger::audit(Some(call), &test));
        assert!(calls.is_some_and(|calls| calls > 0), "it ran through after {calls:?} panics");
    }

    pub fn make(&self, value: usize) -> Tracked<'_> {
        self.live.fetch_add(1, Relaxed);
        Tracked { value: Box::new(value), ledger: self }
    }

    pub fn call(&self) {
        if self.calls_left.fetch_sub(1, Relaxed) == 0 && !std::thread::panicking() {
            resume_unwind(Box::new("the fatal call"));
        }
    }
}

/// The box lets a memory checker see a second drop, or a use after the first.
pub struct Tracked<'a> {
    pub value: Box<usize>,
    ledger: &'a Ledger,
}

impl Clone for Tracked<'_> {
    fn clone(&self) -> Self {
        self.ledger.call();
        self.ledger.make(*self.value)
    }
}

impl PartialEq for Tracked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.ledger.call();
        self.value == other.value
    }
}

impl Drop for Tracked<'_> {
    fn drop(&mut self) {
        self.ledger.live.fetch_sub(1, Relaxed);
        self.ledger.call();
    }
}

pub fn strip(count: usize, progress: Progress) -> Strip {
    dispatch((), |cpu, ()| Strip { cpu, count, progress })
}

//! Elements whose making, cloning and dropping is counted, and can be made to panic.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::panics::fail_if;

#[derive(Debug, Default)]
pub struct Ledger {
    /// How often each element has been dropped, in order of making.
    drops: Mutex<Vec<u32>>,
    clones: AtomicUsize,
    failing_clone: Option<i64>,
    failing_drop: Option<i64>,
}

impl Ledger {
    /// Cloning the element with this value panics.
    pub fn failing_clone(value: i64) -> Self {
        Self { failing_clone: Some(value), ..Self::default() }
    }

    /// Dropping the element with this value panics.
    pub fn failing_drop(value: i64) -> Self {
        Self { failing_drop: Some(value), ..Self::default() }
    }

    pub fn make(&self, value: i64) -> Tracked<'_> {
        let mut drops = self.drops.lock().unwrap();
        drops.push(0);
        Tracked { value, serial: drops.len() - 1, ledger: self }
    }

    /// Elements with the values `0..count`.
    pub fn make_many(&self, count: i64) -> Vec<Tracked<'_>> {
        (0..count).map(|value| self.make(value)).collect()
    }

    pub fn clones(&self) -> usize {
        self.clones.load(Relaxed)
    }

    /// Asserts that elements were made, and that each has been dropped exactly once.
    #[track_caller]
    pub fn assert_balanced(&self) {
        let drops = self.drops.lock().unwrap().clone();
        assert!(!drops.is_empty(), "no element was made");
        if let Some(serial) = drops.iter().position(|&count| count != 1) {
            panic!("element {serial} of {} was dropped {} times", drops.len(), drops[serial]);
        }
    }
}

pub struct Tracked<'a> {
    pub value: i64,
    serial: usize,
    ledger: &'a Ledger,
}

impl Clone for Tracked<'_> {
    fn clone(&self) -> Self {
        fail_if(self.ledger.failing_clone == Some(self.value));
        self.ledger.clones.fetch_add(1, Relaxed);
        self.ledger.make(self.value)
    }
}

impl Drop for Tracked<'_> {
    fn drop(&mut self) {
        self.ledger.drops.lock().unwrap()[self.serial] += 1;
        fail_if(self.ledger.failing_drop == Some(self.value) && !std::thread::panicking());
    }
}

impl PartialEq for Tracked<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

/// An element that is neither `Clone` nor `Copy`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Unique(pub Box<i64>);

impl Unique {
    pub fn new(value: i64) -> Self {
        Self(Box::new(value))
    }
}

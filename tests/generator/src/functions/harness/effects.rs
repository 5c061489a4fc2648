//! The ordinary Rust that both readings of a function call. A *site* is a number that names one place
//! in its text.

use std::cell::{BorrowMutError, RefMut};
pub use std::cell::{Cell, RefCell};
pub use std::sync::atomic::AtomicI64;
pub use std::sync::atomic::Ordering::Relaxed;

use super::trace::record;

thread_local! {
    static HIDDEN: Cell<i64> = const { Cell::new(0) };
}

/// Logs a value and gives it back.
pub fn note(site: u32, value: i64) -> i64 {
    record(site, value, false);
    value
}

/// Reads a static.
pub fn peek() -> i64 {
    HIDDEN.get()
}

/// Replaces that static, and gives its old value.
pub fn poke(value: i64) -> i64 {
    HIDDEN.replace(value)
}

pub fn positive(value: i64) -> Option<i64> {
    (value > 0).then_some(value)
}

/// A hash in which order matters, small enough to add up.
pub fn digest(values: &[i64]) -> i64 {
    values.iter().fold(7, |hash, value| (hash * 31 + value.rem_euclid(9973)) % 9973)
}

pub fn blend(first: i64, second: i64, third: i64) -> i64 {
    digest(&[first, second, third])
}

pub fn measure(text: &str) -> i64 {
    digest(&Vec::from_iter(text.bytes().map(i64::from)))
}

pub fn finish(values: &[i64]) -> Option<Vec<i64>> {
    Some(values.to_vec())
}

#[derive(Clone, Copy, PartialEq)]
pub struct Point {
    pub x: i64,
}

/// Logs its making and its drop.
pub struct Token {
    site: u32,
    pub value: i64,
}

pub fn token(site: u32) -> Token {
    record(site, 0, false);
    Token { site, value: 0 }
}

impl Token {
    pub fn size(&self) -> usize {
        35
    }

    pub fn table(&self) -> &[i64] {
        &[3, 1, 4, 1, 5, 9, 2, 6]
    }

    pub fn with(mut self, value: i64) -> Self {
        self.value ^= value;
        self
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        record(self.site, 0, true);
    }
}

/// A mutex that fails where a real one would hang.
#[derive(Default)]
pub struct Lock(RefCell<i64>);

impl Lock {
    pub fn lock(&self) -> Result<RefMut<'_, i64>, BorrowMutError> {
        self.0.try_borrow_mut()
    }

    pub fn try_lock(&self) -> Result<RefMut<'_, i64>, BorrowMutError> {
        self.lock()
    }

    pub fn into_inner(self) -> i64 {
        self.0.into_inner()
    }
}

//! Counts how often each owned element is dropped. The elements hold no memory, so a second drop
//! is recorded here and corrupts nothing.

use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

/// The number of drops so far, by serial number.
static DROPS: Mutex<Vec<u32>> = Mutex::new(Vec::new());
/// Zero-sized elements have no serial number, so only their totals are known.
pub static TOKENS_MADE: AtomicIsize = AtomicIsize::new(0);
pub static TOKENS_DROPPED: AtomicIsize = AtomicIsize::new(0);

fn drops() -> MutexGuard<'static, Vec<u32>> {
    DROPS.lock().unwrap_or_else(|poison| poison.into_inner())
}

#[derive(Debug)]
pub struct Serial(usize);

impl Serial {
    pub fn new() -> Self {
        let mut drops = drops();
        drops.push(0);
        Self(drops.len() - 1)
    }

    pub fn assert_live(&self) {
        let dropped = drops().get(self.0).copied();
        assert_eq!(dropped, Some(0), "an element was used after its drop");
    }
}

impl Clone for Serial {
    fn clone(&self) -> Self {
        self.assert_live();
        Self::new()
    }
}

impl Drop for Serial {
    fn drop(&mut self) {
        drops()[self.0] += 1;
    }
}

/// Checks that everything made since the last call was dropped exactly once, and starts afresh.
/// Says whether anything was made.
pub fn settle() -> Result<bool, String> {
    let drops = std::mem::take(&mut *drops());
    let leaked = drops.iter().filter(|&&count| count == 0).count();
    let repeated = drops.iter().filter(|&&count| count > 1).count();
    let tokens_made = TOKENS_MADE.swap(0, Relaxed);
    match (leaked, repeated, tokens_made - TOKENS_DROPPED.swap(0, Relaxed)) {
        (0, 0, 0) => Ok(tokens_made > 0 || !drops.is_empty()),
        (_, _, tokens) => Err(format!(
            "of {} owned elements, {leaked} leaked and {repeated} were dropped more than once; \
             the balance of zero-sized ones is {tokens}",
            drops.len()
        )),
    }
}

//! The vectors and slices that the tasks of a loop fill together.
//!
//! An output gives each task a `part`, and `join`s the parts in source order. If the loop knows where each
//! part goes, the task writes it *in place*. If not, the parts go *in turn*: the join only finds a part
//! its place, and whichever runner next starts a task copies it there, so that no copy holds up the other
//! joins.

mod in_place;
mod in_turn;
mod slots;

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No user's code runs under these locks.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

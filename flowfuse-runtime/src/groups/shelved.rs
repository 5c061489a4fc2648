//! The results of a keyed view within a segment, which an inner loop then takes one by one.

use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::Cell;

/// It can be replicated over that loop without a clone of any result.
pub type Shelved<T> = Rc<[Cell<Option<T>>]>;

pub fn shelve<T>(results: Vec<T>) -> Shelved<T> {
    results.into_iter().map(|result| Cell::new(Some(result))).collect()
}

#[inline(always)]
pub fn unshelve<T>((results, group): (Shelved<T>, usize)) -> T {
    crate::state::unwrap(results[group].take())
}

//! Joins of two columns.

use super::capacity;
use super::column::Column;
use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

/// Gives `to` all that is left of `from`, if `to` is empty, by trading their storage.
#[inline(always)]
pub fn forward<'a, T>(from: &mut Column<'a, T>, to: &mut Column<'a, T>) {
    if to.__remaining() == 0 {
        core::mem::swap(from, to);
    }
}

/// Merges until `a` or `b` is empty or `to` reaches `limit`, with no branch on the data.
///
/// The two heads stay in registers and their successors are loaded before the comparison is known,
/// which takes the loads off the loop's critical path.
#[inline(never)]
pub fn merge<T>(
    a: &mut Column<'_, T>,
    b: &mut Column<'_, T>,
    to: &mut Column<'_, T>,
    limit: usize,
    is_first: &mut impl FnMut(&T, &T) -> bool,
) {
    let limit = limit.min(capacity::<T>());
    let (mut i, a_end, mut j, b_end, mut k) = (a.head, a.len, b.head, b.len, to.len);
    if i == a_end || j == b_end || k >= limit {
        return;
    }
    // If `is_first` panics, no element may be left in two columns.
    (a.head, b.head) = (a_end, b_end);
    let [a_slots, b_slots, to_slots] = [a.slots, b.slots, to.slots].map(<*mut T>::cast::<MaybeUninit<T>>);
    // SAFETY: `x` and `y` are the elements at `i < a_end` and `j < b_end`, moved out of their slots
    // and moved back at the end. The slot after a column's last is inside its storage, and is only
    // copied as `MaybeUninit`. `k < limit` is inside `to`.
    unsafe {
        let (mut x, mut y) = (a_slots.add(i).read(), b_slots.add(j).read());
        while i < a_end && j < b_end && k < limit {
            let (next_x, next_y) = (a_slots.add(i + 1).read(), b_slots.add(j + 1).read());
            let first = is_first(x.assume_init_ref(), y.assume_init_ref());
            to_slots.add(k).write(select_unpredictable(first, core::ptr::read(&x), core::ptr::read(&y)));
            x = select_unpredictable(first, next_x, x);
            y = select_unpredictable(first, y, next_y);
            i += usize::from(first);
            j += usize::from(!first);
            k += 1;
        }
        a_slots.add(i).write(x);
        b_slots.add(j).write(y);
    }
    (a.head, b.head, to.len) = (i, j, k);
}

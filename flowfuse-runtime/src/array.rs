//! Making an array in a loop that must stay in registers.

use core::mem::{MaybeUninit, needs_drop};

/// As std's, which is not always inlined, and then keeps all that `element` captures in memory.
#[inline(always)]
pub(crate) fn from_fn<T, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    if const { needs_drop::<T>() } {
        return core::array::from_fn(element);
    }
    let mut array = MaybeUninit::<[T; N]>::uninit();
    for place in 0..N {
        // SAFETY: the place is inside the array.
        unsafe { array.as_mut_ptr().cast::<T>().add(place).write(element(place)) };
    }
    // SAFETY: each place has been written.
    unsafe { array.assume_init() }
}

//! Making an array in a loop that must stay in registers.

use core::mem::{MaybeUninit, needs_drop};

/// As std's, which is not always inlined, and then keeps all that `element` captures in memory.
#[inline(always)]
pub(crate) fn from_fn<T, const N: usize>(mut element: impl FnMut(usize) -> T) -> [T; N] {
    if const { needs_drop::<T>() || N > 8 } {
        return core::array::from_fn(element);
    }
    let mut array = MaybeUninit::<[T; N]>::uninit();
    // A loop would become one wide load, which keeps the loop around it from being vectorised.
    macro_rules! write_places {
        ($($place:literal)*) => {$(
            if const { $place < N } {
                let element = element($place);
                // SAFETY: the place is inside the array.
                unsafe { array.as_mut_ptr().cast::<T>().add($place).write(element) };
            }
        )*};
    }
    write_places!(0 1 2 3 4 5 6 7);
    // SAFETY: each place has been written.
    unsafe { array.assume_init() }
}

//! What a loop tells the optimiser, and what it keeps from it.

use crate::numbers::is_integer;

/// If `applies`, keeps the loop around it from being vectorised, at no cost of its own. For a few elements,
/// setting up vectors and adding their lanes together takes longer than the elements do.
#[inline(always)]
pub fn stay_scalar(applies: bool) {
    if applies {
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
        // SAFETY: there is no instruction.
        unsafe {
            core::arch::asm!("", options(nomem, nostack, preserves_flags));
        }
    }
}

/// The length of a dense loop, which is at most `most`.
///
/// A check that stays in such a loop leaves its last round of vectors to scalar code. The optimiser
/// removes them all only if it knows nothing of the length but its bound, so this hides the rest.
#[inline(always)]
pub fn dense(
    #[allow(unused_mut, reason = "not every target hides it")] mut count: usize,
    most: usize,
) -> usize {
    if count > most {
        crate::strip::storage::out_of_strip();
    }
    // SAFETY: there is no instruction, so the count is still the one that was checked.
    unsafe {
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
        core::arch::asm!("/* {0} */", inout(reg) count, options(pure, nomem, nostack, preserves_flags));
        core::hint::assert_unchecked(count <= most);
    }
    count
}

/// `value`, with how it was computed hidden if it is an integer. A running total then adds it in one
/// step; otherwise the optimiser may add its terms to the total one after another.
#[inline(always)]
pub(crate) fn whole<T>(mut value: T) -> T {
    if is_integer::<T>() && size_of::<T>() <= size_of::<usize>() {
        let (mut bits, bytes) = (0usize, core::ptr::from_mut(&mut value).cast::<u8>());
        // SAFETY: an integer has no padding and fits the word, which no instruction changes.
        unsafe {
            bytes.copy_to_nonoverlapping(core::ptr::from_mut(&mut bits).cast(), size_of::<T>());
            #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
            core::arch::asm!("/* {0} */", inout(reg) bits, options(pure, nomem, nostack, preserves_flags));
            bytes.copy_from_nonoverlapping(core::ptr::from_ref(&bits).cast(), size_of::<T>());
        }
    }
    value
}

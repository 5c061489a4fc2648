//! What a loop tells the optimiser, and what it keeps from it.

use crate::level::{Level, Supported};
use crate::numbers::{is_float, is_integer};
use core::mem::{MaybeUninit, transmute_copy};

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

/// Keeps a branch from becoming a conditional move, through which each iteration would wait for the last.
#[cold]
#[inline(always)]
pub fn seldom() {}

/// Starts to fetch `elements[index]` into the cache. An index out of bounds does no harm.
#[inline(always)]
pub(crate) fn prefetch<T>(elements: &[T], index: usize) {
    let _address = elements.as_ptr().wrapping_add(index);
    #[cfg(all(x86_vectors, not(miri)))]
    // SAFETY: a prefetch reads nothing and never faults, and every x86-64 with vectors has it.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: likewise.
    unsafe {
        core::arch::asm!(
            "prfm pldl1keep, [{0}]", in(reg) _address, options(readonly, nostack, preserves_flags)
        );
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

/// `value`, which is in an integer's register by now if it has 4 or 8 bytes. The optimiser cannot move its
/// load below a guard, or see what type it had.
#[inline(always)]
pub(crate) fn held<T>(
    #[allow(unused_mut, reason = "not every target holds it")] mut value: MaybeUninit<T>,
) -> MaybeUninit<T> {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: the operand has the size of the value, and may be uninitialised. There is no instruction.
    unsafe {
        macro_rules! hold {
            ($bits:ty) => {{
                let at = value.as_mut_ptr().cast::<MaybeUninit<$bits>>();
                let mut bits = at.read_unaligned();
                #[allow(asm_sub_register, reason = "the register is named only in a comment")]
                { core::arch::asm!("/* {0} */", inout(reg) bits, options(nomem, nostack, preserves_flags)); }
                at.write_unaligned(bits);
            }};
        }
        match size_of::<T>() {
            4 => hold!(u32),
            8 => hold!(u64),
            _ => {}
        }
    }
    value
}

/// A value that is too large to be passed in registers. A call would pack the fields of a small one into an
/// integer, and a loop that is made of such calls would shift them in and out of that for each element.
pub struct Unpacked<T>(pub T, pub Padding);

#[expect(dead_code, reason = "it only takes room")]
pub struct Padding(MaybeUninit<[usize; 3]>);
pub const PADDING: Padding = Padding(MaybeUninit::uninit());

/// Gives elements a use before any guard. The optimiser would otherwise move their loads under the guard,
/// and then could not vectorise it, unless the level has masked loads of that size.
#[derive(Default)]
pub struct Anchor(u8, u16, u32, u64);

impl Anchor {
    #[inline(always)]
    fn applies<T>(cpu: Supported) -> bool {
        let is_masked = cpu.level() == Level::Avx512 || cpu.level() == Level::Avx2 && size_of::<T>() >= 4;
        !is_masked && (is_integer::<T>() || is_float::<T>())
    }

    #[inline(always)]
    pub fn __hold<T>(&mut self, cpu: Supported, element: T) -> T {
        if Anchor::applies::<T>(cpu) {
            // SAFETY: any bytes of a number are an integer of its size.
            unsafe {
                match size_of::<T>() {
                    1 => self.0 ^= transmute_copy::<T, u8>(&element),
                    2 => self.1 ^= transmute_copy::<T, u16>(&element),
                    4 => self.2 ^= transmute_copy::<T, u32>(&element),
                    _ => self.3 ^= transmute_copy::<T, u64>(&element),
                }
            }
        }
        element
    }

    #[inline(always)]
    pub fn release(self) {
        let _bits = usize::from(self.0) ^ usize::from(self.1) ^ self.2 as usize ^ self.3 as usize;
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
        // SAFETY: there is no instruction.
        unsafe {
            core::arch::asm!("/* {0} */", in(reg) _bits, options(nomem, nostack, preserves_flags));
        }
    }
}

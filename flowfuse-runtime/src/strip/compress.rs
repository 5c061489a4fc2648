//! Moving the flagged elements of a column together, by the method that suits the mask.

use super::mask::Mask;
use super::orders::{EIGHT_LANES, ONES};
use core::mem::MaybeUninit;

/// Up to one element in this many, visiting the few beats a pass over all.
const FEW: usize = 24;

/// Copies the elements of `from` whose flag is `keep` to the front of `to`, in order. The rest of
/// `to` is left uninitialised.
///
/// # Safety
/// `mask.len() <= capacity::<T>()`. `to` is the start of a `Storage`, or has room for the flagged elements
/// and then for eight more and a vector. `from` is the same `Storage`, or is apart from `to` and can be read
/// for `mask.len()` elements, rounded up to a whole word.
#[inline(always)]
pub unsafe fn compress<T>(mask: Mask<'_>, keep: bool, from: *const T, to: *mut T) {
    // SAFETY: the caller's promise; a capacity means that `mask.len() * size <= COLUMN_BYTES`.
    unsafe {
        match size_of::<T>() {
            0 => {}
            _ if mask.__count(keep) == 0 => {}
            1 => compress_1(mask, keep, from.cast(), to.cast()),
            2 => compress_2(mask, keep, from.cast(), to.cast()),
            4 => compress_4(mask, keep, from.cast(), to.cast()),
            8 => compress_8(mask, keep, from.cast(), to.cast()),
            16 => compress_16(mask, keep, from.cast(), to.cast()),
            _ => compress_portably(mask, keep, from, to),
        }
    }
}

/// An element as opaque bytes: copying it keeps padding and pointers as they are.
type Bytes<const SIZE: usize> = MaybeUninit<[u8; SIZE]>;

/// Defines kernels that are compiled here once, and not in each crate that uses them, unless this
/// crate is unoptimised.
macro_rules! kernels {
    ($($name:ident: $size:literal),*) => {$(
        /// # Safety
        /// As for [`compress`].
        #[cfg_attr(optimised, inline(never))]
        #[cfg_attr(not(optimised), inline)]
        unsafe fn $name(mask: Mask<'_>, keep: bool, from: *const Bytes<$size>, to: *mut Bytes<$size>) {
            // SAFETY: the caller's promise.
            unsafe { compress_sized(mask, keep, from, to) }
        }
    )*};
}
kernels!(compress_1: 1, compress_2: 2, compress_4: 4, compress_8: 8, compress_16: 16);

/// # Safety
/// As for [`compress`].
#[inline(always)]
unsafe fn compress_sized<const SIZE: usize>(
    mask: Mask<'_>,
    keep: bool,
    from: *const Bytes<SIZE>,
    to: *mut Bytes<SIZE>,
) {
    let suits_vectors = mask.__count(keep) * FEW > mask.len() && mask.__count(!keep) != 0;
    // SAFETY: the caller's promise.
    unsafe {
        if !(suits_vectors && super::kernels::compress::<SIZE>(mask, keep, from.cast(), to.cast())) {
            compress_portably(mask, keep, from, to);
        }
    }
}

/// Calls `visit` with the place of each flag that is `keep`. The only branch that depends on the
/// data is the end of each word.
#[inline(always)]
fn for_each_place(mask: Mask<'_>, keep: bool, mut visit: impl FnMut(usize)) {
    for (start, mut word) in mask.words(keep) {
        while word != 0 {
            visit(start + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// Moves eight elements for every eight flags, and so has no branch at all.
///
/// # Safety
/// As for [`compress`].
#[inline(always)]
unsafe fn compress_by_eights<T>(mask: Mask<'_>, keep: bool, from: *const T, mut to: *mut T) {
    for (start, word) in mask.words(keep) {
        for (group, bits) in word.to_le_bytes().into_iter().enumerate() {
            // SAFETY: the source can be read up to a whole word. Each element lands no further into the
            // destination than it was, so in place the chosen ones are read before they are overwritten.
            unsafe {
                let from = from.add(start + 8 * group).cast::<MaybeUninit<T>>();
                for (place, &lane) in EIGHT_LANES[usize::from(bits)].iter().enumerate() {
                    to.add(place).cast::<MaybeUninit<T>>().write(from.add(usize::from(lane)).read());
                }
                to = to.add(usize::from(ONES[usize::from(bits)]));
            }
        }
    }
}

/// # Safety
/// As for [`compress`].
#[inline(never)]
unsafe fn compress_portably<T>(mask: Mask<'_>, keep: bool, from: *const T, to: *mut T) {
    let mut kept = 0;
    if mask.__count(!keep) * FEW > mask.len() {
        // One in this many, or more, are moved faster without looking for each.
        let many = if size_of::<T>().is_power_of_two() { 3 } else { 2 };
        if size_of::<T>() <= 16 && mask.__count(keep) * many > mask.len() {
            // SAFETY: the caller's promise.
            return unsafe { compress_by_eights(mask, keep, from, to) };
        }
        for_each_place(mask, keep, |place| {
            // SAFETY: `kept <= place < mask.len()`, and `copy_to` allows overlap.
            unsafe { from.add(place).copy_to(to.add(kept), 1) };
            kept += 1;
        });
        return;
    }
    // Few are rejected, so move the stretches between them.
    let mut start = 0;
    let mut move_until = |end: usize| {
        if from != to.cast_const() || kept != start {
            // SAFETY: `kept <= start <= end <= mask.len()`, and `copy_to` allows overlap.
            unsafe { from.add(start).copy_to(to.add(kept), end - start) };
        }
        kept += end - start;
        start = end + 1;
    };
    for_each_place(mask, !keep, &mut move_until);
    move_until(mask.len());
}

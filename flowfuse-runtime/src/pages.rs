//! Huge pages under large outputs, where page faults would cost more than the loop.
//!
//! A vector grows in whole huge pages. When it is finished, it gives back the unused part of the last.

use alloc::vec::Vec;

/// Smaller blocks are mostly recycled by the allocator.
const LEAST_BYTES: usize = 4 << 20;
/// Room for the allocator's own header.
const HEADER: usize = 64;
/// A finished vector keeps the rest of its last huge page if its elements take this many times more.
const NEGLIGIBLE: usize = 32;

/// The kernel's page sizes, in bytes.
#[derive(Clone, Copy)]
struct Sizes {
    small: usize,
    huge: usize,
}

/// The page sizes, if a block of `bytes` is worth huge pages.
#[inline(always)]
fn sizes_for(bytes: usize) -> Option<Sizes> {
    if bytes < LEAST_BYTES {
        return None;
    }
    kernel::sizes().filter(|sizes| bytes / 2 >= sizes.huge)
}

/// The size to ask the allocator for in place of `bytes`.
///
/// Linux puts a mapping on a huge-page boundary only if it is a whole number of huge pages long.
/// Then all of it can be huge, and `mremap` can grow it without splitting them.
#[inline]
pub fn rounded(bytes: usize) -> usize {
    let whole =
        sizes_for(bytes).and_then(|sizes| bytes.checked_add(HEADER)?.checked_next_multiple_of(sizes.huge));
    whole.map_or(bytes, |whole| whole - HEADER)
}

/// Hints that all of `vec` is about to be filled.
#[inline]
pub fn advise<T>(vec: &mut Vec<T>) {
    let (start, bytes) = (vec.as_mut_ptr().cast::<u8>(), vec.capacity() * size_of::<T>());
    if let Some(sizes) = sizes_for(bytes) {
        // Rounding outwards keeps the allocator's mapping in one piece, which `mremap` needs in
        // order to grow it without a copy.
        let before = start.addr() % sizes.small;
        kernel::allow_huge(start.wrapping_sub(before), before + bytes, true);
    }
}

/// Gives back the memory that the last huge page of `vec` holds beyond its elements.
#[inline(always)]
pub fn release_spare<T>(vec: &mut Vec<T>) {
    let bytes = vec.capacity() * size_of::<T>();
    if bytes >= LEAST_BYTES {
        // SAFETY: the vector owns `bytes`, and is borrowed. Its spare capacity holds no value.
        unsafe { release_after(vec.as_mut_ptr().cast(), vec.len() * size_of::<T>(), bytes) };
    }
}

/// # Safety
/// `start` is valid for writes of `bytes`, of which all but the first `used` may lose their contents.
#[cold]
unsafe fn release_after(start: *mut u8, used: usize, bytes: usize) {
    let Some(sizes) = sizes_for(bytes) else { return };
    let Some(spare) = sizes.spare(start.addr(), used, bytes) else { return };
    // Otherwise the kernel would in time make the page huge again.
    let last = (spare.start - spare.start % sizes.huge).max(start.addr() - start.addr() % sizes.small);
    kernel::allow_huge(start.with_addr(last), spare.end - last, false);
    // SAFETY: the caller's promise; these are whole pages between `used` and `bytes`.
    unsafe { kernel::discard(start.with_addr(spare.start), spare.len()) };
}

impl Sizes {
    /// The addresses of a block's unused small pages that share a huge page with used ones, if they matter.
    fn spare(self, start: usize, used: usize, bytes: usize) -> Option<core::ops::Range<usize>> {
        let (first, end) = ((start + used).checked_next_multiple_of(self.small)?, start + bytes);
        let spare = first..first.checked_next_multiple_of(self.huge)?.min(end - end % self.small);
        (spare.len() > used / NEGLIGIBLE).then_some(spare)
    }
}

#[cfg(all(feature = "huge-pages", target_os = "linux", not(miri)))]
mod kernel {
    use super::Sizes;
    use std::sync::OnceLock;

    /// `None` if the kernel has no transparent huge pages.
    pub fn sizes() -> Option<Sizes> {
        static SIZES: OnceLock<Option<Sizes>> = OnceLock::new();
        *SIZES.get_or_init(|| {
            let huge = std::fs::read_to_string("/sys/kernel/mm/transparent_hugepage/hpage_pmd_size").ok()?;
            let huge: usize = huge.trim().parse().ok()?;
            // SAFETY: `sysconf` only reads a constant of the process.
            let small = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
            (small.is_power_of_two() && huge.is_power_of_two() && huge > small)
                .then_some(Sizes { small, huge })
        })
    }

    pub fn allow_huge(start: *mut u8, bytes: usize, is_allowed: bool) {
        let advice = if is_allowed { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
        // SAFETY: this changes neither the contents nor the protection of any page, so it is
        // harmless on the neighbouring bytes too. If it fails, pages just keep their size.
        unsafe { libc::madvise(start.cast(), bytes, advice) };
    }

    /// # Safety
    /// These are whole pages, valid for writes, and may lose their contents.
    pub unsafe fn discard(start: *mut u8, bytes: usize) {
        // The first splits the huge page at once. The second alone would unmap its parts, but free
        // them only when memory runs short.
        for advice in [libc::MADV_FREE, libc::MADV_DONTNEED] {
            // SAFETY: the caller's promise. The pages stay valid for writes.
            unsafe { libc::madvise(start.cast(), bytes, advice) };
        }
    }
}

#[cfg(not(all(feature = "huge-pages", target_os = "linux", not(miri))))]
mod kernel {
    #[inline]
    pub fn sizes() -> Option<super::Sizes> {
        None
    }

    pub fn allow_huge(_start: *mut u8, _bytes: usize, _is_allowed: bool) {}

    pub unsafe fn discard(_start: *mut u8, _bytes: usize) {}
}

#[test]
fn spare_pages_lie_between_the_elements_and_the_end_of_the_block() {
    for (small, huge) in [(4 << 10, 2 << 20), (16 << 10, 32 << 20), (64 << 10, 512 << 20)] {
        let (sizes, start) = (Sizes { small, huge }, huge + 16);
        assert_eq!(sizes.spare(start, 2 * huge, 3 * huge - HEADER), Some(3 * huge + small..4 * huge - small));
        assert_eq!(sizes.spare(start, huge / 2 - 16, 3 * huge), Some(huge + huge / 2..2 * huge));
        assert_eq!(sizes.spare(start, 2 * huge - 16, 3 * huge), None);
        assert_eq!(sizes.spare(start, 2 * huge, 2 * huge), None);
        assert_eq!(sizes.spare(start, 2 * huge - huge / 32, 3 * huge), None);
    }
}

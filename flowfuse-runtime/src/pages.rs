//! Huge pages under large outputs, where page faults would cost more than the loop.

/// Smaller blocks are mostly recycled by the allocator, and hold at most one huge page.
const LEAST_BYTES: usize = 4 << 20;

/// The size to ask the allocator for in place of `bytes`.
///
/// Linux puts a mapping on a huge-page boundary only if it is a whole number of huge pages long.
/// Then all of it can be huge, and `mremap` can grow it without splitting them.
#[inline]
pub fn rounded(bytes: usize) -> usize {
    const HUGE_PAGE: usize = 2 << 20;
    /// Room for the allocator's own header.
    const HEADER: usize = 64;
    if !cfg!(all(feature = "huge-pages", target_os = "linux")) || bytes < LEAST_BYTES {
        return bytes;
    }
    bytes.saturating_add(HEADER).checked_next_multiple_of(HUGE_PAGE).map_or(bytes, |whole| whole - HEADER)
}

/// Hints that the allocation of `bytes` at `start` is about to be filled.
#[cfg(all(feature = "huge-pages", target_os = "linux"))]
#[inline]
pub fn advise(start: *mut u8, bytes: usize) {
    if bytes < LEAST_BYTES {
        return;
    }
    // SAFETY: `sysconf` only reads a constant of the process.
    let Ok(page @ 1..) = usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }) else { return };
    // Rounding outwards keeps the allocator's mapping in one piece, which `mremap` needs in order
    // to grow it without a copy.
    let before = start.addr() % page;
    // SAFETY: `MADV_HUGEPAGE` changes neither the contents nor the protection of any page, so it is
    // harmless on the neighbouring bytes too. If it fails, pages just stay small.
    unsafe { libc::madvise(start.wrapping_sub(before).cast(), before + bytes, libc::MADV_HUGEPAGE) };
}

#[cfg(not(all(feature = "huge-pages", target_os = "linux")))]
#[inline]
pub fn advise(_start: *mut u8, _bytes: usize) {}

//! Huge pages under large outputs, where page faults would cost more than the loop.

/// Smaller blocks are mostly recycled by the allocator, and hold at most one huge page.
#[cfg(all(feature = "huge-pages", target_os = "linux"))]
const LEAST_BYTES: usize = 4 << 20;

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

//! The room on the stack that a column borrows.

use super::{COLUMN_BYTES, VECTOR_BYTES};
use core::mem::MaybeUninit;

/// Room for one column. The spare bytes let kernels read past the last element, and keep the same
/// place in neighbouring columns from being nearly 4 KiB apart, which would alias in the store buffer.
#[repr(C, align(64))]
pub struct Storage(MaybeUninit<[u8; GAP + COLUMN_BYTES + 9 * VECTOR_BYTES]>);

/// Unused bytes before the column. A compress that keeps few stores to its start again and again, and on
/// Zen 4 each of those stalls the load of a vector that is spilled just below.
const GAP: usize = 4 * VECTOR_BYTES;

impl Storage {
    #[inline(always)]
    pub const fn uninit() -> Storage {
        Storage(MaybeUninit::uninit())
    }

    /// Where the column starts.
    #[inline(always)]
    pub(super) fn start<T>(&mut self) -> *mut T {
        // SAFETY: the gap is within the array.
        unsafe { self.0.as_mut_ptr().byte_add(GAP).cast() }
    }
}

#[cold]
pub(crate) fn out_of_strip() -> ! {
    panic!("flowfuse overran a strip; this is a bug in flowfuse")
}

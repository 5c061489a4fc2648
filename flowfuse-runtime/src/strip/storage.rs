//! The room on the stack that a column borrows.

use super::{COLUMN_BYTES, VECTOR_BYTES};
use core::mem::MaybeUninit;

/// Room for one column. The spare bytes let kernels read past the last element, and keep the same
/// place in neighbouring columns from being nearly 4 KiB apart, which would alias in the store buffer.
#[repr(C, align(64))]
pub struct Storage(pub(super) MaybeUninit<[u8; COLUMN_BYTES + 9 * VECTOR_BYTES]>);

impl Storage {
    #[inline(always)]
    pub const fn uninit() -> Storage {
        Storage(MaybeUninit::uninit())
    }
}

#[cold]
pub(crate) fn out_of_strip() -> ! {
    panic!("flowfuse overran a strip; this is a bug in flowfuse")
}

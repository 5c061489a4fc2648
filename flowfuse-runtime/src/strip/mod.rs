//! The strip back end's buffers, and the kernels that run between its dense loops.

pub mod chosen;
pub mod column;
pub mod columns;
mod compress;
pub mod flags;
pub mod floats;
pub mod indices;
pub mod join;
mod kernels;
pub mod mask;
pub mod mirror;
mod orders;
pub mod registers;
pub(crate) mod running;
pub mod sets;
mod sieves;
pub mod slots;
pub mod span;
pub mod storage;
pub mod valid;

/// The most elements in a strip.
pub const STRIP: usize = 512;
/// The size of a column: several must stay in the first-level cache together.
pub const COLUMN_BYTES: usize = 4096;
/// Flags in a word of a mask.
const WORD: usize = u64::BITS as usize;
/// The widest vector, and the largest element that a column takes.
pub const VECTOR_BYTES: usize = 64;

/// How many `T` a column holds: a power of two, or 0 if `T` must stay in the scalar nest.
pub const fn capacity<T>() -> usize {
    let size = size_of::<T>();
    if core::mem::needs_drop::<T>() || size > VECTOR_BYTES || align_of::<T>() > VECTOR_BYTES {
        0
    } else if size * STRIP <= COLUMN_BYTES {
        STRIP
    } else {
        COLUMN_BYTES / size.next_power_of_two()
    }
}

#[cfg(doctest)]
#[doc = include_str!("borrows.md")]
struct Borrows;

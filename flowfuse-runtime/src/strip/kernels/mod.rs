//! The kernels that differ by target. Each side has these functions, all of which trust `cpu`.
//!
//! - `gather(cpu, bytes, words)` turns bytes of 0 or 1 into bits, and counts the ones. `bytes` must have
//!   `WORD` initialised bytes for each of `words`.
//! - `compress::<SIZE>(mask, keep, from, to)` is [`compress`](super::compress::compress) for elements of
//!   `SIZE` bytes, and asks the same of its caller. It says whether the level has such a kernel.
//! - `lanes(cpu)` says how many elements the next two take, or is 0 if the level has no such kernels.
//! - `lane_bits(cpu, flags)` has a bit for each flag that is negative.
//! - `compress_lanes(cpu, size, bits, from, to)` stores at `to` those numbers of `from` whose bit is set,
//!   and gives their number. `size` must be 4 or 8, and `to` writable for all the lanes.
//! - `sums_in_vectors(cpu, size)` says whether the next takes integers of that size.
//! - `running_sum(cpu, total, from, to, len)` sums as many of those as fill vectors, and gives their number.
//!   `from` must be readable and `to` writable for `len` of them, and they must be one place or apart.

#[cfg(arm_vectors)]
mod aarch64;
#[cfg(any(x86_vectors, arm_vectors))]
mod groups;
#[cfg(any(test, not(x86_vectors)))]
#[cfg_attr(
    any(test, arm_vectors),
    allow(dead_code, reason = "it is compiled for its test, or for its lanes")
)]
mod portable;
#[cfg(x86_vectors)]
mod x86;

#[cfg(arm_vectors)]
pub use aarch64::{compress, gather, running_sum, sums_in_vectors};
#[cfg(not(any(x86_vectors, arm_vectors)))]
pub use portable::{compress, gather, running_sum, sums_in_vectors};
#[cfg(not(x86_vectors))]
pub use portable::{compress_lanes, lane_bits, lanes};
#[cfg(x86_vectors)]
pub use x86::{compress, compress_lanes, gather, lane_bits, lanes, running_sum, sums_in_vectors};

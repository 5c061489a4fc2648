//! The x86-64 kernels behind compress.
//!
//! An element may hold padding or pointers, and loading those as an integer vector would be
//! undefined behaviour. So each load, shuffle and store is one `asm!` block, which acts as a plain
//! copy of bytes. Compressing goes through a register: straight to memory it is microcoded on
//! Zen 4, where the zero-masked form also has a false dependency.
//!
//! The scratch registers are typed outputs. LLVM takes an untyped one for 128 bits wide, and then
//! leaves out the `vzeroupper` that keeps later SSE code from running slowly.

use crate::strip::kernels::groups::for_each_group;
use crate::strip::mask::Mask;
use crate::strip::orders::{EIGHT_LANES, table};
use core::arch::asm;
use core::arch::x86_64::*;
use core::mem::MaybeUninit;

/// # Safety
/// As for `compress`, with elements of `SIZE` bytes, on a CPU with the features.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vbmi2,bmi2,popcnt")]
pub unsafe fn compress_avx512<const SIZE: usize>(mask: Mask<'_>, keep: bool, from: *const u8, to: *mut u8) {
    macro_rules! shuffle {
        ($instruction:literal, $bits:expr, $from:expr, $to:expr) => {
            // SAFETY: the source can be read up to a whole word. A group's store is no further into
            // the destination, and at most a vector beyond the elements that are kept.
            unsafe {
                let _vector: MaybeUninit<__m512i>;
                asm!(
                    "vmovdqu64 {v}, [{from}]",
                    concat!($instruction, " {v}{{{k}}}, {v}"),
                    "vmovdqu64 [{to}], {v}",
                    v = out(zmm_reg) _vector, k = in(kreg) $bits, from = in(reg) $from, to = in(reg) $to,
                    options(nostack, preserves_flags),
                )
            }
        };
    }
    for_each_group::<SIZE>(mask, keep, 64 / SIZE, from, to, |bits, from, to| match SIZE {
        1 => shuffle!("vpcompressb", bits, from, to),
        2 => shuffle!("vpcompressw", bits, from, to),
        4 => shuffle!("vpcompressd", bits, from, to),
        8 => shuffle!("vpcompressq", bits, from, to),
        _ => shuffle!("vpcompressq", _pdep_u64(bits, 0x55) * 3, from, to),
    });
}

static EIGHT_WIDE_LANES: [[u8; 16]; 256] = table();
pub(super) static FOUR_LANES: [[u8; 8]; 16] = table();
static TWO_LANES: [[u8; 8]; 4] = table();

/// # Safety
/// As for `compress`, with elements of `SIZE` bytes, on a CPU with the features.
#[target_feature(enable = "avx2,bmi2,popcnt")]
pub unsafe fn compress_avx2<const SIZE: usize>(mask: Mask<'_>, keep: bool, from: *const u8, to: *mut u8) {
    macro_rules! shuffle {
        ($order:expr, $from:expr, $to:expr, $($instruction:literal),*) => {
            // SAFETY: as in `compress_avx512`; and each load of an order is one row of its table.
            unsafe {
                let (_vector, _order): (MaybeUninit<__m256i>, MaybeUninit<__m256i>);
                asm!(
                    $($instruction),*,
                    v = out(ymm_reg) _vector, o = out(ymm_reg) _order,
                    order = in(reg) $order.as_ptr(), from = in(reg) $from, to = in(reg) $to,
                    options(nostack, preserves_flags),
                )
            }
        };
    }
    for_each_group::<SIZE>(mask, keep, (32 / SIZE).min(8), from, to, |bits, from, to| {
        let bits = bits as usize;
        let order: &[u8] = match SIZE {
            1 | 4 => &EIGHT_LANES[bits],
            2 => &EIGHT_WIDE_LANES[bits],
            8 => &FOUR_LANES[bits],
            _ => &TWO_LANES[bits],
        };
        match SIZE {
            1 => shuffle!(
                order,
                from,
                to,
                "vmovq {v:x}, [{from}]",
                "vmovq {o:x}, [{order}]",
                "vpshufb {v:x}, {v:x}, {o:x}",
                "vmovq [{to}], {v:x}"
            ),
            2 => shuffle!(
                order,
                from,
                to,
                "vmovdqu {v:x}, [{from}]",
                "vmovdqu {o:x}, [{order}]",
                "vpshufb {v:x}, {v:x}, {o:x}",
                "vmovdqu [{to}], {v:x}"
            ),
            _ => shuffle!(
                order,
                from,
                to,
                "vpmovzxbd {o}, qword ptr [{order}]",
                "vpermd {v}, {o}, [{from}]",
                "vmovdqu [{to}], {v}"
            ),
        }
    });
}

/// Code that was compiled for SSE2 runs slowly while the upper halves of the registers are in use.
#[cfg(all(test, feature = "std"))]
mod tests {
    use super::*;
    use crate::private::{Column, Level, Series, Storage, dispatch, set_level};
    use crate::strip::WORD;

    /// Whether any of the first 16 vector registers has a bit set from 128 to 255.
    ///
    /// # Safety
    /// The CPU has AVX.
    unsafe fn upper_halves_are_dirty() -> bool {
        let mut halves = [0u128; 16];
        // SAFETY: the caller's promise, and each store is to one element of `halves`.
        unsafe {
            asm!(
                ".irp n, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15",
                r"vextractf128 [{halves} + 16 * \n], ymm\n, 1",
                ".endr",
                halves = in(reg) halves.as_mut_ptr(),
                options(nostack, preserves_flags),
            );
        }
        halves.iter().any(|&half| half != 0)
    }

    fn leaves_them_dirty<const SIZE: usize>(level: Level) -> bool {
        let mut storage = Storage::uninit();
        let mut flags = Column::new(Series::NEW, &mut storage);
        (0..WORD).for_each(|place| flags.__push(place % 8 != 0));
        set_level(level);
        let (mask, mut elements) = (dispatch(flags, Mask::new), [[u8::MAX; SIZE]; WORD]);
        let at = elements.as_mut_ptr().cast();
        // SAFETY: the CPU has the level, and `elements` is one word of them, compressed in place.
        unsafe {
            if level == Level::Avx2 {
                compress_avx2::<SIZE>(mask, true, at, at);
            } else {
                compress_avx512::<SIZE>(mask, true, at, at);
            }
            upper_halves_are_dirty()
        }
    }

    #[test]
    fn a_compress_leaves_the_upper_halves_clean() {
        for level in Level::available().filter(|&level| level > Level::Base) {
            assert!(!leaves_them_dirty::<1>(level) && !leaves_them_dirty::<2>(level), "{level:?}");
            assert!(!leaves_them_dirty::<4>(level) && !leaves_them_dirty::<8>(level), "{level:?}");
            assert!(!leaves_them_dirty::<16>(level), "{level:?}");
        }
    }
}

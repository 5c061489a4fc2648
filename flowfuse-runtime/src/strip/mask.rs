//! A strip's flags as bits, computed once for all the columns that a guard packs.

use super::storage::out_of_strip;
use super::{STRIP, WORD};
use crate::bits::BitSlice;
use crate::level::{Level, Supported};

type Words = [u64; STRIP / WORD];

/// Bits at and above `len` are clear, and `set` counts the others. It is passed in registers.
#[derive(Clone, Copy)]
pub struct Mask<'a> {
    words: &'a Words,
    len: u16,
    set: u16,
    #[cfg_attr(not(x86_vectors), expect(dead_code, reason = "there is one kernel to choose from"))]
    pub(super) cpu: Supported,
}

/// Turns the flags of a column into words, which go into its storage after the flags.
///
/// # Safety
/// `bytes` is the start of a `Storage` that holds `len <= STRIP` flags, and is free for `'a`.
#[cfg_attr(optimised, inline(never))]
#[cfg_attr(not(optimised), inline)]
unsafe fn gather_at<'a>(cpu: Supported, bytes: *mut u8, len: usize) -> (&'a Words, usize) {
    // SAFETY: the storage is aligned, and has room for a word of flags after the last and for the
    // words beyond that. Once both are cleared, all that is read is initialised. `cpu` proves the level.
    unsafe {
        bytes.add(len).write_bytes(0, WORD);
        let all = bytes.add(STRIP + WORD).cast::<Words>();
        all.write([0; STRIP / WORD]);
        let words = &mut (&mut *all)[..len.div_ceil(WORD)];
        let set = match cpu.level() {
            #[cfg(x86_vectors)]
            Level::Avx512 => super::gather_x86::gather_avx512(bytes, words),
            #[cfg(x86_vectors)]
            Level::Avx2 => super::gather_x86::gather_avx2(bytes, words),
            #[cfg(x86_vectors)]
            Level::Base => super::gather_x86::gather_sse2(bytes, words),
            #[cfg(not(x86_vectors))]
            Level::Base | Level::Avx2 | Level::Avx512 => gather(bytes, words),
        };
        (&*all, set)
    }
}

impl<'a> Mask<'a> {
    /// # Safety
    /// As for [`gather_at`].
    #[inline(always)]
    pub(super) unsafe fn at(cpu: Supported, bytes: *mut u8, len: usize) -> Mask<'a> {
        // SAFETY: the caller's promise.
        let (words, set) = unsafe { gather_at(cpu, bytes, len) };
        Mask { words, len: len as u16, set: set as u16, cpu }
    }

    /// The first `len` flags of a bitmap.
    ///
    /// # Safety
    /// `bytes` is the start of a `Storage` that is free for `'a`.
    #[inline(always)]
    pub(super) unsafe fn copied(
        cpu: Supported,
        bytes: *mut u8,
        bitmap: BitSlice<'_>,
        len: usize,
    ) -> Mask<'a> {
        if len > STRIP || len > bitmap.len() {
            out_of_strip();
        }
        let mut words: Words = [0; STRIP / WORD];
        bitmap.copy_to(&mut words);
        if len < STRIP {
            words[len / WORD] &= !(u64::MAX << (len % WORD));
            words[len / WORD + 1..].fill(0);
        }
        let set: u32 = words.iter().map(|word| word.count_ones()).sum();
        // SAFETY: the storage is aligned, and has room for the words.
        let words = unsafe {
            bytes.cast::<Words>().write(words);
            &*bytes.cast::<Words>()
        };
        Mask { words, len: len as u16, set: set as u16, cpu }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.len)
    }

    /// How many flags are `keep`.
    #[inline(always)]
    pub fn count(&self, keep: bool) -> usize {
        usize::from(if keep { self.set } else { self.len - self.set })
    }

    /// The place of the first flag that is set.
    #[inline(always)]
    pub(crate) fn first(&self) -> Option<usize> {
        let word = self.words.iter().position(|&word| word != 0)?;
        Some(word * WORD + self.words[word].trailing_zeros() as usize)
    }

    /// Each word's first place, and a bit for each of its flags that is `keep`.
    #[inline(always)]
    pub(crate) fn words(&self, keep: bool) -> impl Iterator<Item = (usize, u64)> {
        let flip = if keep { 0 } else { u64::MAX };
        self.words[..self.len().div_ceil(WORD)].iter().enumerate().map(move |(index, word)| {
            let start = index * WORD;
            let beyond = (start + WORD).saturating_sub(self.len());
            (start, (word ^ flip) & (u64::MAX >> beyond))
        })
    }
}

/// Turns bytes of 0 or 1 into bits, and counts the ones.
///
/// # Safety
/// `bytes` has `WORD` initialised bytes for each of `words`.
#[cfg(any(test, not(x86_vectors)))]
#[inline]
unsafe fn gather(bytes: *const u8, words: &mut [u64]) -> usize {
    /// Moves the low bit of each byte to the top byte.
    const SPREAD: u64 = 0x0102_0408_1020_4080;
    let mut set = 0;
    for (index, word) in words.iter_mut().enumerate() {
        // SAFETY: the caller's promise.
        let groups = unsafe { bytes.add(index * WORD).cast::<[[u8; 8]; 8]>().read() };
        *word = u64::from_le_bytes(
            groups.map(|group| (u64::from_le_bytes(group).wrapping_mul(SPREAD) >> 56) as u8),
        );
        set += word.count_ones() as usize;
    }
    set
}

#[test]
fn the_portable_gather_keeps_the_order_of_flags() {
    let bytes: [u8; 2 * WORD] = core::array::from_fn(|index| u8::from(index % 3 == 0));
    let mut words = [0; 2];
    // SAFETY: `bytes` has two words of flags.
    assert_eq!(unsafe { gather(bytes.as_ptr(), &mut words) }, 43);
    assert_eq!(words, [0x9249_2492_4924_9249, 0x4924_9249_2492_4924]);
}

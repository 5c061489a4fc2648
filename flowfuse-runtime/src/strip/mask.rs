//! A strip's flags as bits, computed once for all the columns that a guard packs.

use super::storage::{Storage, out_of_strip};
use super::{STRIP, WORD};
use crate::bits::BitSlice;
use crate::level::Supported;
use core::mem::MaybeUninit;

type Words = [u64; STRIP / WORD];

/// Bits at and above `len` are clear, and `set` counts the others. It is passed in registers.
#[derive(Clone, Copy)]
pub struct Mask<'a> {
    words: &'a Words,
    len: u16,
    set: u16,
    #[cfg_attr(not(x86_vectors), expect(dead_code, reason = "there is one level"))]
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
        let set = super::kernels::gather(cpu, bytes, words);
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
        // SAFETY: the storage is aligned, and has room for the words.
        let words = unsafe {
            bytes.cast::<Words>().write([0; STRIP / WORD]);
            &mut *bytes.cast::<Words>()
        };
        bitmap.copy_to(words);
        for (index, word) in words.iter_mut().enumerate().filter(|_| len < STRIP) {
            *word &= !u64::MAX.unbounded_shl(len.saturating_sub(index * WORD) as u32);
        }
        let set: u32 = words.iter().map(|word| word.count_ones()).sum();
        Mask { words, len: len as u16, set: set as u16, cpu }
    }

    /// The flags that are set in both.
    #[inline(always)]
    pub(super) fn and(self, other: Mask<'_>, room: &'a mut Storage) -> Mask<'a> {
        let both: Words = crate::array::from_fn(
            #[inline(always)]
            |index| self.words[index] & other.words[index],
        );
        // SAFETY: the storage is aligned, has room for the words, and stays borrowed.
        let words = unsafe { &mut *room.start::<MaybeUninit<Words>>() }.write(both);
        let set: u32 = words.iter().map(|word| word.count_ones()).sum();
        Mask { words, set: set as u16, ..self }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        usize::from(self.len)
    }

    /// How many flags are `keep`.
    #[inline(always)]
    pub fn __count(&self, keep: bool) -> usize {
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

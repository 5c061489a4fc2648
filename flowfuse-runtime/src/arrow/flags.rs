//! Reading an array's bitmaps so that a loop over them can be vectorised.

use crate::bits::{BitSlice, bits};
use crate::source::{Reader, Source, Split};
use crate::state::inlined;
use crate::strip::STRIP;
use arrow_array::Array;
use core::mem::MaybeUninit;
use core::ops::Range;

/// Whether each slot of an array is not null, as [`validity`] gives it.
#[derive(Debug)]
pub struct Validity<'a> {
    /// An array without one has no null.
    bitmap: Option<BitSlice<'a>>,
    unread: Range<usize>,
    spread: Spread,
}

/// A source of `array.is_valid(i)` for each slot. It tells a list's null rows from its empty ones.
#[inline]
pub fn validity(array: &(impl Array + ?Sized)) -> Validity<'_> {
    Validity { bitmap: bitmap(array), unread: 0..array.len(), spread: Spread::default() }
}

#[inline(always)]
pub(super) fn bitmap(array: &(impl Array + ?Sized)) -> Option<BitSlice<'_>> {
    array.nulls().map(|nulls| bits(nulls.validity(), nulls.offset(), nulls.len()))
}

/// Moves `unread` past `count` places, and gives those.
#[inline(always)]
pub(super) fn front(unread: &mut Range<usize>, count: usize) -> Range<usize> {
    assert!(count <= unread.end - unread.start, "no more slots are read than there are");
    unread.start += count;
    unread.start - count..unread.start
}

/// The same from the end.
#[inline(always)]
pub(super) fn back(unread: &mut Range<usize>, count: usize) -> Range<usize> {
    assert!(count <= unread.end - unread.start, "no more slots are read than there are");
    unread.end -= count;
    unread.end..unread.end + count
}

/// Room for the flags of a strip, a byte each. No vector can load a bit for each of its lanes.
#[derive(Debug)]
pub struct Spread([MaybeUninit<[[u8; 8]; 8]>; STRIP / 64]);

impl Default for Spread {
    #[inline(always)]
    fn default() -> Self {
        Spread([const { MaybeUninit::uninit() }; STRIP / 64])
    }
}

impl Spread {
    /// A function that gives the `count` flags from `start` on, which are all set if there is no bitmap.
    #[inline(always)]
    pub(super) fn flags(
        &mut self,
        bitmap: Option<BitSlice<'_>>,
        start: usize,
        count: usize,
    ) -> impl FnMut(usize) -> bool {
        let bitmap = bitmap.map(
            #[inline(always)]
            |bitmap| bitmap.part(start, count),
        );
        if count <= STRIP {
            for (index, bytes) in self.0[..count.div_ceil(64)].iter_mut().enumerate() {
                let word = if let Some(bitmap) = bitmap { bitmap.word(index) } else { u64::MAX };
                for (bytes, flags) in bytes.write([[0; 8]; 8]).iter_mut().zip(word.to_le_bytes()) {
                    *bytes = SPREAD[usize::from(flags)];
                }
            }
        }
        let spread = &self.0;
        inlined(
            #[inline(always)]
            move |index| {
                assert!(index < count);
                if count > STRIP {
                    return bitmap.is_none_or(|bitmap| bitmap.at(index));
                }
                // SAFETY: the first `count` bytes have been written.
                unsafe { spread.as_ptr().cast::<u8>().add(index).read() != 0 }
            },
        )
    }
}

/// The bits of each byte, from the lowest.
static SPREAD: [[u8; 8]; 256] = {
    let (mut table, mut place) = ([[0; 8]; 256], 0);
    while place < 256 * 8 {
        table[place / 8][place % 8] = ((place / 8) >> (place % 8) & 1) as u8;
        place += 1;
    }
    table
};

#[diagnostic::do_not_recommend]
impl Source for Validity<'_> {
    type Item = bool;
    type Reader = Self;

    #[inline(always)]
    fn length(&self) -> usize {
        self.unread.len()
    }

    #[inline(always)]
    fn reader(self) -> Self {
        self
    }
}

impl Reader for Validity<'_> {
    type Item = bool;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;
    const SPREADS_BITS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.unread.end - self.unread.start
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> bool {
        self.spread.flags(self.bitmap, front(&mut self.unread, count).start, count)
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> bool {
        let mut flag = self.spread.flags(self.bitmap, back(&mut self.unread, count).start, count);
        inlined(
            #[inline(always)]
            move |index| flag(count - 1 - index),
        )
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(Validity { bitmap: self.bitmap, unread: self.unread.clone(), spread: Spread::default() })
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }
}

impl Split for Validity<'_> {
    fn split_front(&mut self, count: usize) -> Self {
        Validity { bitmap: self.bitmap, unread: front(&mut self.unread, count), spread: Spread::default() }
    }
}

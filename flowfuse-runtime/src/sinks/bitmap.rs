//! `collect_bits`.

use crate::bits::Bits;
use crate::error::Outcome;
use crate::level::Supported;
use crate::state::fresh;
use crate::strip::mask::Mask;
use crate::strip::mirror::Mirror;
use crate::traits::{Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use alloc::vec::Vec;

const WORD: usize = u64::BITS as usize;

#[derive(Default)]
pub struct CollectBits {
    words: Vec<[u8; 8]>,
    /// The flags after those words, and how many they are: fewer than fill it.
    last: u64,
    filled: usize,
}
fresh!([] CollectBits, |_| CollectBits::default(), + Fork);

impl CollectBits {
    /// Adds the `count` low bits of `flags`, whose other bits are clear.
    #[inline(always)]
    pub(crate) fn append(&mut self, flags: u64, count: usize) {
        self.last |= flags << self.filled;
        if self.filled + count >= WORD {
            self.words.push(self.last.to_le_bytes());
            self.last = flags >> 1 >> (WORD - 1 - self.filled);
        }
        self.filled = (self.filled + count) % WORD;
    }
}

impl State for CollectBits {
    /// A length may be absurd, if an error is going to end the loop.
    #[inline]
    fn __exactly(&mut self, count: usize) {
        let _ = self.words.try_reserve(count.div_ceil(WORD));
    }
}

impl Push<(), bool> for CollectBits {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        self.append(u64::from(flag), 1);
    }
}

impl Offer<(), bool> for CollectBits {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), flag: Option<bool>) {
        self.append(u64::from(flag == Some(true)), usize::from(flag.is_some()));
    }
}

impl<'a> Open<'a, Mirror<'a, bool>> for CollectBits {
    type Intake = BitsIntake<'a>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { cpu, .. }: Strip, flags: Mirror<'a, bool>) -> BitsIntake<'a> {
        BitsIntake { sink: self, cpu, flags }
    }
}

impl Merge<(), Self> for CollectBits {
    fn __merge(&mut self, _: &mut (), part: Self, _: Progress) -> Outcome<()> {
        self.words.reserve(part.words.len());
        part.words.into_iter().for_each(|word| self.append(u64::from_le_bytes(word), WORD));
        self.append(part.last, part.filled);
        Ok(())
    }
}

impl Finish<()> for CollectBits {
    type Output = Bits;

    #[inline]
    fn __finish(mut self, _: &mut ()) -> Bits {
        let len = self.words.len().checked_mul(WORD).expect("capacity overflow") + self.filled;
        if self.filled > 0 {
            self.words.push(self.last.to_le_bytes());
        }
        let mut bytes = self.words.into_flattened();
        bytes.truncate(len.div_ceil(8));
        Bits { bytes, len }
    }
}

pub struct BitsIntake<'a> {
    sink: &'a mut CollectBits,
    cpu: Supported,
    flags: Mirror<'a, bool>,
}

impl Push<(), bool> for BitsIntake<'_> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), flag: bool) {
        self.flags.__push(flag);
    }
}

impl Intake for BitsIntake<'_> {
    #[inline(always)]
    fn __close(self) {
        let mask = Mask::new(self.cpu, self.flags.into_column());
        if self.sink.filled == 0 && mask.len().is_multiple_of(WORD) {
            self.sink.words.extend(mask.words(true).map(|(_, word)| word.to_le_bytes()));
        } else {
            mask.words(true).for_each(|(start, word)| self.sink.append(word, WORD.min(mask.len() - start)));
        }
    }
}

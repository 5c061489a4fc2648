//! A key as an integer, by which keys that lie close together can be indexed.
//!
//! The code comes from the key's own `Hash`, so newtypes, enums, references and small tuples have one too.
//! Equal keys have equal codes. Unequal ones may as well, which the table finds out by comparing them.

use core::hash::{Hash, Hasher};

/// `None` once it has been given bytes.
struct Coder(Option<i64>);

macro_rules! integers {
    ($($method:ident: $integer:ty),*) => {$(
        #[inline(always)]
        fn $method(&mut self, part: $integer) {
            self.0 = self.0.map(|code| (code << u8::BITS).wrapping_add(part as i64));
        }
    )*};
}

impl Hasher for Coder {
    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0.unwrap_or(0) as u64
    }

    #[inline(always)]
    fn write(&mut self, _: &[u8]) {
        self.0 = None;
    }

    integers!(
        write_u8: u8, write_u16: u16, write_u32: u32, write_u64: u64, write_u128: u128, write_usize: usize
    );
    integers!(
        write_i8: i8, write_i16: i16, write_i32: i32, write_i64: i64, write_i128: i128, write_isize: isize
    );
}

#[inline(always)]
pub fn code<K: Hash>(key: &K) -> Option<i64> {
    let mut coder = Coder(Some(0));
    key.hash(&mut coder);
    coder.0
}

/// The least and the greatest of some codes.
#[derive(Clone, Copy)]
pub struct Spread {
    pub least: i64,
    pub greatest: i64,
}

impl Spread {
    pub const EMPTY: Spread = Spread { least: i64::MAX, greatest: i64::MIN };

    #[inline(always)]
    pub fn with(self, code: i64) -> Spread {
        Spread { least: self.least.min(code), greatest: self.greatest.max(code) }
    }

    /// How many codes it covers.
    #[inline]
    pub fn width(self) -> usize {
        usize::try_from(self.greatest.abs_diff(self.least)).map_or(usize::MAX, |gap| gap.saturating_add(1))
    }
}

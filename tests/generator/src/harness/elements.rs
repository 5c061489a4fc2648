//! The elements of generated flows. Each reduces to a key, by which the oracle knows it.

use std::collections::{HashMap, VecDeque};
use std::hash::{Hash, Hasher};
use std::sync::atomic::Ordering::Relaxed;

use super::ledger::{Serial, TOKENS_DROPPED, TOKENS_MADE};
use crate::random::mix;

pub trait Keyed {
    /// A number that depends on every byte of the value but its padding.
    fn key(&self) -> u64;

    /// The keys of its parts, if it has parts, so that a report can say which one is wrong.
    fn keys(&self) -> Vec<u64> {
        vec![self.key()]
    }
}

pub trait Make: Keyed {
    /// An element that holds as much of `bits` as the type allows.
    fn make(bits: u64) -> Self;
}

/// Three bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Odd([u8; 3]);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Padded8(u8, u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Padded16(u8, u64);

/// Wider than a vector lane, but still small enough for strips.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Wide([u64; 5]);

/// Too large for strips.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Huge([u64; 12]);

/// Its drops are counted.
#[derive(Clone)]
pub struct Owned(u64, Serial);

/// Its drops are counted, and it cannot be cloned.
#[derive(PartialEq, Eq, Hash)]
pub struct Unique(Owned);

/// Zero-sized, and its drops are counted.
#[derive(PartialEq, Eq, Hash)]
pub struct Token(());

impl PartialEq for Owned {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Owned {}

impl Hash for Owned {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.key().hash(hasher);
    }
}

impl Clone for Token {
    fn clone(&self) -> Self {
        Self::make(0)
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        TOKENS_DROPPED.fetch_add(1, Relaxed);
    }
}

fn spread<const N: usize>(bits: u64) -> [u64; N] {
    std::array::from_fn(|index| bits.wrapping_add(index as u64))
}

/// The inverse of [`spread`], which gives another number if any word has changed.
fn unspread(words: &[u64]) -> u64 {
    let damage =
        (0..).zip(words).fold(0, |damage, (index, word)| damage | (word.wrapping_sub(index) ^ words[0]));
    words[0] ^ damage.rotate_left(1)
}

macro_rules! scalars {
    ($($type:ty: |$bits:pat_param| $make:expr, |$value:pat_param| $key:expr;)*) => {$(
        impl Make for $type {
            fn make($bits: u64) -> Self {
                $make
            }
        }

        impl Keyed for $type {
            fn key(&self) -> u64 {
                let $value = self;
                $key
            }
        }
    )*};
}

// Sums of `i32`, `i64` and `usize` cannot overflow. Those of `f64` are exact in any order; those of
// `f32` round.
scalars! {
    bool: |bits| bits & 1 == 1, |&x| x.into();
    u8: |bits| bits as u8, |&x| x.into();
    i16: |bits| bits as i16, |&x| x as u64;
    i32: |bits| i32::from((bits << 4) as i16 >> 4), |&x| x as u64;
    u32: |bits| bits as u32, |&x| x.into();
    i64: |bits| (bits << 24) as i64 >> 24, |&x| x as u64;
    u64: |bits| bits, |&x| x;
    usize: |bits| bits as usize % (1 << 20), |&x| x as u64;
    u128: |bits| u128::from(bits) << 64 | u128::from(bits.wrapping_add(1)),
        |&x| unspread(&[(x >> 64) as u64, x as u64]);
    f32: |bits| ((bits % 100_003) as f32 - 30_000.0) / 7.0, |x| x.to_bits().into();
    f64: |bits| if bits % 41 == 1 { -0.0 } else { (bits % 41) as f64 }, |x| x.to_bits();
    (): |_| (), |_| 0;
    Odd: |bits| Odd([bits as u8, (bits >> 8) as u8, (bits >> 16) as u8]),
        |&Odd([a, b, c])| u32::from_le_bytes([a, b, c, 0]).into();
    Padded8: |bits| Padded8(bits as u8, (bits >> 8) as u32), |x| u64::from(x.1) << 8 | u64::from(x.0);
    Padded16: |bits| Padded16(bits as u8, bits), |x| x.1 ^ u64::from(x.0 ^ x.1 as u8) << 8;
    Wide: |bits| Wide(spread(bits)), |x| unspread(&x.0);
    Huge: |bits| Huge(spread(bits)), |x| unspread(&x.0);
    Owned: |bits| Owned(bits, Serial::new()), |x| { x.1.assert_live(); x.0 };
    Unique: |bits| Unique(Owned::make(bits)), |x| x.0.key();
    Token: |_| { TOKENS_MADE.fetch_add(1, Relaxed); Token(()) }, |_| 0;
}

/// The key of a value whose parts have these keys.
pub fn key_of_parts(keys: &[u64]) -> u64 {
    keys.iter().fold(0, |all, &key| mix(all, key))
}

impl<T: Keyed> Keyed for &T {
    fn key(&self) -> u64 {
        T::key(self)
    }

    fn keys(&self) -> Vec<u64> {
        T::keys(self)
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),*))*) => {$(
        impl<$($part: Keyed),*> Keyed for ($($part,)*) {
            fn key(&self) -> u64 {
                key_of_parts(&[$(self.$index.key()),*])
            }

            fn keys(&self) -> Vec<u64> {
                Vec::from([$(self.$index.key()),*])
            }
        }
    )*};
}

tuples! { (A 0, B 1) (A 0, B 1, C 2) }

// These are compiled anew for each element type of each batch, so they avoid iterator adaptors.
macro_rules! sequences {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T: Keyed, $($generics)*> Keyed for $type {
            fn key(&self) -> u64 {
                key_of_parts(&self.keys())
            }

            fn keys(&self) -> Vec<u64> {
                let mut keys = Vec::new();
                while keys.len() < self.len() {
                    keys.push(self[keys.len()].key());
                }
                keys
            }
        }
    )*};
}

sequences! { [] Vec<T>; [] VecDeque<T>; [const N: usize] [T; N]; }

impl Keyed for HashMap<u64, usize> {
    fn key(&self) -> u64 {
        key_of_parts(&Keyed::keys(self))
    }

    fn keys(&self) -> Vec<u64> {
        let mut counts = Vec::from_iter(self);
        counts.sort_unstable();
        counts.into_iter().map(|(&key, &count)| mix(key, count as u64)).collect()
    }
}

impl<T: Keyed> Keyed for Option<T> {
    fn key(&self) -> u64 {
        key_of_parts(&self.keys())
    }

    fn keys(&self) -> Vec<u64> {
        match self {
            Some(value) => Vec::from([value.key()]),
            None => Vec::new(),
        }
    }
}

impl<T: Keyed> Keyed for Result<T, u64> {
    fn key(&self) -> u64 {
        key_of_parts(&self.keys())
    }

    fn keys(&self) -> Vec<u64> {
        Vec::from(match self {
            Ok(value) => [0, value.key()],
            Err(error) => [1, *error],
        })
    }
}

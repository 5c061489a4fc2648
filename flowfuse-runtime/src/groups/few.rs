//! A handful of integers, which vectors compare with a whole strip.

use super::Group;
use crate::level::{Level, Supported};
use crate::numbers::{copy_integer, is_integer};
use crate::strip::STRIP;
use core::ops::BitOr;

/// The most keys that count as a handful.
pub const FEW: usize = 8;

/// An unsigned integer as wide as what is compared, so that a vector holds as many of each.
trait Lane: Copy + Default + From<u8> + Into<u64> + BitOr<Output = Self> {
    /// It wraps.
    fn plus(self, flag: bool) -> Self;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            #[inline(always)]
            fn plus(self, flag: bool) -> Self {
                self.wrapping_add(flag.into())
            }
        }
    )*};
}
lanes!(u8, u16, u32, u64);

macro_rules! in_lanes {
    ($key:ty, $function:ident($($argument:expr),*)) => {
        match size_of::<$key>() {
            1 => $function::<$key, u8>($($argument),*),
            2 => $function::<$key, u16>($($argument),*),
            4 => $function::<$key, u32>($($argument),*),
            _ => $function::<$key, u64>($($argument),*),
        }
    };
}

/// Whether `known` are a handful of integers that this level compares in vectors.
#[inline(always)]
pub fn are_few<K>(cpu: Supported, known: &[K]) -> bool {
    is_integer::<K>() && (1..=FEW).contains(&known.len()) && !cpu.compares_singly(size_of::<K>())
}

/// The bytes of a vector.
#[inline(always)]
pub fn vector_size(cpu: Supported) -> usize {
    match cpu.level() {
        Level::Base => 16,
        Level::Avx2 => 32,
        Level::Avx512 => 64,
    }
}

/// Finds each of a strip's `keys` among the few that are `known`. It says whether it found them all.
#[inline(always)]
pub fn find_all<K: Eq>(known: &[K], keys: &[K], groups: &mut [Group]) -> bool {
    in_lanes!(K, find_in_lanes(known, keys, groups))
}

#[inline(always)]
fn find_in_lanes<K: Eq, L: Lane>(known: &[K], keys: &[K], groups: &mut [Group]) -> bool {
    // The last stands in for those that are missing. A mark is a number plus one.
    let at = |index: usize| index.min(known.len() - 1);
    let known: [(K, L); FEW] =
        core::array::from_fn(|index| (copy_integer(&known[at(index)]), L::from(at(index) as u8 + 1)));
    let mut marks = [L::default(); STRIP];
    for (mark, key) in marks.iter_mut().zip(keys) {
        for (wanted, own) in &known {
            *mark = *mark | if key == wanted { *own } else { L::default() };
        }
    }
    let mut all = 0;
    for (group, &mark) in groups.iter_mut().zip(&marks) {
        *group = (mark.into() as Group).wrapping_sub(1);
        all |= *group;
    }
    all < FEW as Group
}

/// How many of a strip's `keys` are `wanted`.
#[inline(always)]
pub fn count_of<K: Eq>(wanted: &K, keys: &[K]) -> usize {
    in_lanes!(K, count_in_lanes(wanted, keys))
}

#[inline(always)]
fn count_in_lanes<K: Eq, L: Lane>(wanted: &K, keys: &[K]) -> usize {
    let ((blocks, rest), wanted) = (keys.as_chunks::<256>(), copy_integer(wanted));
    let mut total = wrapping_count::<K, L>(&wanted, rest);
    for block in blocks {
        // A byte's count wraps only if all 256 are wanted.
        let count = wrapping_count::<K, L>(&wanted, block);
        total += if count == 0 && block[0] == wanted { block.len() } else { count };
    }
    total
}

#[inline(always)]
fn wrapping_count<K: Eq, L: Lane>(wanted: &K, keys: &[K]) -> usize {
    let mut count = L::default();
    for key in keys {
        count = count.plus(key == wanted);
    }
    count.into() as usize
}

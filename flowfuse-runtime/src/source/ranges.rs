//! Ranges as sources. An inclusive range becomes a count, so its loop has one test.

use super::slices::inlined;
use super::{Reader, Source, Split};
use core::net::{Ipv4Addr, Ipv6Addr};
use core::ops::{Range, RangeInclusive};

/// A type whose ranges can be iterated.
#[diagnostic::on_unimplemented(message = "a range of `{Self}` has no elements to step through")]
pub trait Step: Copy + PartialOrd {
    /// The steps up to `end`, which is not below `self`.
    fn distance(self, end: Self) -> u128;
    /// The value `count` steps on; any value if there is none.
    fn forward(self, count: usize) -> Self;
}

macro_rules! integer_steps {
    ($($integer:ty)*) => {$(
        impl Step for $integer {
            #[inline(always)]
            fn distance(self, end: Self) -> u128 {
                end.abs_diff(self) as u128
            }

            #[inline(always)]
            fn forward(self, count: usize) -> Self {
                self.wrapping_add(count as $integer)
            }
        }
    )*};
}
integer_steps!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! address_steps {
    ($($address:ty)*) => {$(
        impl Step for $address {
            fn distance(self, end: Self) -> u128 {
                self.to_bits().distance(end.to_bits())
            }

            fn forward(self, count: usize) -> Self {
                Self::from_bits(self.to_bits().forward(count))
            }
        }
    )*};
}
address_steps!(Ipv4Addr Ipv6Addr);

const SURROGATES: Range<u32> = 0xD800..0xE000;

/// A character's place among all characters.
#[inline]
fn ordinal(character: char) -> u32 {
    let code = u32::from(character);
    if code < SURROGATES.start { code } else { code - (SURROGATES.end - SURROGATES.start) }
}

impl Step for char {
    #[inline]
    fn distance(self, end: Self) -> u128 {
        ordinal(self).distance(ordinal(end))
    }

    #[inline]
    fn forward(self, count: usize) -> Self {
        let ordinal = ordinal(self).forward(count);
        let gap = if ordinal < SURROGATES.start { 0 } else { SURROGATES.end - SURROGATES.start };
        char::from_u32(ordinal.wrapping_add(gap)).unwrap_or(char::MAX)
    }
}

#[derive(Clone, Copy)]
pub struct Steps<T> {
    next: T,
    remaining: usize,
}

/// No loop reaches element 2^64, so on a 64-bit target a longer range is as good as endless.
#[inline(always)]
fn length(count: u128) -> usize {
    if count <= usize::MAX as u128 {
        return count as usize;
    }
    if usize::BITS < 64 {
        panic!("this range has more than `usize::MAX` elements; read it with `stream`");
    }
    usize::MAX
}

impl<T: Step> Source for Range<T> {
    type Item = T;
    type Reader = Steps<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        if self.start < self.end { length(self.start.distance(self.end)) } else { 0 }
    }

    #[inline(always)]
    fn reader(self) -> Steps<T> {
        Steps { next: self.start, remaining: self.length() }
    }
}

impl<T: Step> Source for RangeInclusive<T> {
    type Item = T;
    type Reader = Steps<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        if self.is_empty() { 0 } else { length(self.start().distance(*self.end())).saturating_add(1) }
    }

    #[inline(always)]
    fn reader(self) -> Steps<T> {
        Steps { next: *self.start(), remaining: self.length() }
    }
}

impl<T: Step> Steps<T> {
    #[inline(always)]
    fn advance(&mut self, count: usize) -> T {
        let start = self.next;
        self.next = start.forward(count);
        self.remaining -= count;
        start
    }
}

impl<T: Step> Reader for Steps<T> {
    type Item = T;
    const REPLAYS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let start = self.advance(count);
        inlined(
            #[inline(always)]
            move |index| start.forward(index),
        )
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(*self)
    }
}

impl<T: Step + Send> Split for Steps<T> {
    fn split_front(&mut self, count: usize) -> Self {
        Steps { next: self.advance(count), remaining: count }
    }
}

//! Ranges as sources. An inclusive range becomes a count, so its loop has one test.

use super::{Reader, Source, Split};
use crate::state::inlined;
use core::net::{Ipv4Addr, Ipv6Addr};
use core::ops::{Range, RangeInclusive};

/// A type whose ranges can be iterated.
#[diagnostic::on_unimplemented(message = "a range of `{Self}` has no elements to step through")]
pub trait Successor: Copy + PartialOrd {
    /// The steps up to `end`, which is not below `self`.
    fn distance(self, end: Self) -> u128;
    /// The value `count` steps on; any value if there is none.
    fn forward(self, count: usize) -> Self;

    /// Whether it is an integer with a sign, and not below zero.
    #[inline(always)]
    fn is_signed_natural(self) -> bool {
        false
    }
}

macro_rules! integer_steps {
    ($($integer:ty)*) => {$(
        impl Successor for $integer {
            #[inline(always)]
            fn distance(self, end: Self) -> u128 {
                end.abs_diff(self) as u128
            }

            #[inline(always)]
            fn forward(self, count: usize) -> Self {
                self.wrapping_add(count as $integer)
            }

            #[inline(always)]
            fn is_signed_natural(self) -> bool {
                <$integer>::MIN != 0 && self >= <$integer>::default()
            }
        }
    )*};
}
integer_steps!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! address_steps {
    ($($address:ty)*) => {$(
        impl Successor for $address {
            #[inline]
            fn distance(self, end: Self) -> u128 {
                self.to_bits().distance(end.to_bits())
            }

            #[inline]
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

impl Successor for char {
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
    /// Whether the range has more elements than a `usize` counts. The last that is counted then panics,
    /// and an early exit still works. No loop reaches element 2^64, as long as it does not jump.
    too_long: bool,
}

#[cold]
fn beyond_the_count() -> ! {
    panic!("this range has more than `usize::MAX` elements; read it with `stream`");
}

#[inline(always)]
fn steps<T>(first: T, count: u128) -> Steps<T> {
    let too_long = count > usize::MAX as u128;
    let remaining = if too_long { usize::MAX } else { count as usize };
    Steps { next: first, remaining, too_long }
}

impl<T: Successor> Source for Range<T> {
    type Item = T;
    type Reader = Steps<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.clone().reader().remaining
    }

    #[inline(always)]
    fn reader(self) -> Steps<T> {
        steps(self.start, if self.start < self.end { self.start.distance(self.end) } else { 0 })
    }
}

impl<T: Successor> Source for RangeInclusive<T> {
    type Item = T;
    type Reader = Steps<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.clone().reader().remaining
    }

    #[inline(always)]
    fn reader(self) -> Steps<T> {
        let (start, end) = (*self.start(), *self.end());
        steps(start, if self.is_empty() { 0 } else { start.distance(end).saturating_add(1) })
    }
}

impl<T: Successor> Steps<T> {
    /// Moves past the next `count` elements, and gives them.
    #[inline(always)]
    fn advance(&mut self, count: usize) -> Steps<T> {
        let too_long = self.too_long && count == self.remaining;
        let front = Steps { next: self.next, remaining: count, too_long };
        self.next = self.next.forward(count);
        self.remaining = self.remaining.checked_sub(count).expect("no more elements are read than there are");
        front
    }
}

impl<T: Successor> Reader for Steps<T> {
    type Item = T;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let Steps { next: start, too_long, .. } = self.advance(count);
        inlined(
            #[inline(always)]
            move |index| {
                // The constant keeps the test out of loops that cannot need it.
                if const { usize::BITS < 64 && size_of::<T>() >= size_of::<usize>() }
                    && too_long
                    && index == count - 1
                {
                    beyond_the_count();
                }
                let element = start.forward(index);
                if start.is_signed_natural() {
                    assert!(index < count);
                    // SAFETY: only integers get here, and this one lies between the start and the end. A
                    // shift, a division or a conversion of it then needs no care for a sign.
                    unsafe { core::hint::assert_unchecked(element.is_signed_natural()) };
                }
                element
            },
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        if self.too_long {
            beyond_the_count();
        }
        let (start, end) = (self.next, self.remaining);
        self.remaining = self.remaining.checked_sub(count).expect("no more elements are read than there are");
        inlined(
            #[inline(always)]
            move |index| start.forward(end - 1 - index),
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        !self.too_long
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(*self)
    }
}

impl<T: Successor + Send> Split for Steps<T> {
    fn split_front(&mut self, count: usize) -> Self {
        self.advance(count)
    }
}

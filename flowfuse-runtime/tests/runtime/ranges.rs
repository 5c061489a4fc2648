//! Ranges whose length is near the most that a `usize` counts.

use crate::support::panics;
use flowfuse_runtime::{Reader, Source, Split};
use std::net::Ipv4Addr;

/// The last two elements that `range` counts, or `None` for one that panics.
fn last_two<S: Source<Reader: Split>>(range: S) -> [Option<S::Item>; 2] {
    let mut reader = range.reader();
    let mut front = reader.split_front(reader.remaining() - 3);
    front.split_front(front.remaining() - 1);
    assert!(!panics(|| front.read(1)(0)));
    reader.read(1)(0);
    let mut end = reader.split_front(2);
    let mut element = end.read(2);
    [0, 1].map(|index| {
        let mut got = None;
        panics(|| got = Some(element(index)));
        got
    })
}

#[test]
fn a_range_that_can_be_counted_is_read_to_its_end() {
    let max = usize::MAX;
    assert_eq!(last_two(0..max), [Some(max - 2), Some(max - 1)]);
    assert_eq!(last_two(1..=max), [Some(max - 1), Some(max)]);
    assert_eq!(last_two(0..=u16::MAX), [Some(u16::MAX - 1), Some(u16::MAX)]);
    assert_eq!(last_two('\0'..=char::MAX), [Some('\u{10fffe}'), Some(char::MAX)]);
}

#[test]
fn a_range_of_every_32_bit_value_gives_its_last_or_panics() {
    let expected =
        if usize::BITS == 64 { [Some(u32::MAX - 1), Some(u32::MAX)] } else { [Some(u32::MAX - 2), None] };
    assert_eq!(last_two(0..=u32::MAX), expected);
    assert_eq!(last_two(0..1u64 << 32), expected.map(|each| each.map(u64::from)));
    assert_eq!(last_two(i32::MIN..=i32::MAX), expected.map(|each| each.map(|bits| i32::MIN ^ bits as i32)));
    assert_eq!(
        last_two(Ipv4Addr::UNSPECIFIED..=Ipv4Addr::BROADCAST),
        expected.map(|each| each.map(Ipv4Addr::from_bits))
    );
}

#[test]
fn a_range_that_is_too_long_can_be_started() {
    assert_eq!((0..=u128::MAX).length(), usize::MAX);
    assert_eq!((5..u128::MAX).reader().read(usize::MAX)(0), 5);
}

#[test]
fn a_signed_range_is_not_read_past_its_end() {
    assert_eq!(last_two(0..=i8::MAX), [Some(126), Some(127)]);
    assert_eq!(last_two(i8::MIN..=i8::MAX), [Some(126), Some(127)]);
    assert!(panics(|| (0..=i8::MAX).reader().read(129)(128)));
    assert!(panics(|| (0..=i8::MAX).reader().read(128)(128)));
}

//! Masks, compress and merge against plain iterators, for every element size at every level.

use crate::support::{at_each_level, capacity, column, drain, filled, mask, mirror, storages, strip};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{Chosen, Column, Flags, Indices, Progress, Series, Sparse, dispatch, merge};
use std::fmt::Debug;

fn hash(number: usize) -> usize {
    let bits = (number as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((bits ^ (bits >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 40) as usize
}

/// Flags for lengths around each lane, word and strip, from none set to all, which takes every method.
fn patterns(capacity: usize) -> impl Iterator<Item = Vec<bool>> {
    let lengths = [0, 1, 2, 7, 8, 9, 33, 63, 64, 65, 129, capacity - 1, capacity];
    lengths.into_iter().filter(move |&length| length <= capacity).flat_map(|length| {
        [0, 2, 15, 50, 90, 98, 100]
            .map(|percent| (0..length).map(|at| hash(at + length * percent) % 100 < percent).collect())
    })
}

/// The vector has no more room than it asks for, so that a memory checker sees a store beyond that.
fn collected<T>(chosen: Chosen<'_, T>) -> Vec<T> {
    let (count, (_, (), mut sink)) = (chosen.__remaining(), Series::<T>::NEW.collect());
    sink.__at_most(count);
    let (mut intake, mut elements) = sink.__open_for(strip(count, Progress { done: 1, total: 1 }), chosen);
    (0..count).map(elements.__read(count)).for_each(|element| intake.__push(&mut (), element));
    intake.__close();
    sink.__finish(&mut ())
}

fn check_compress<T: Copy + PartialEq + Debug>(make: impl Fn(usize) -> T) {
    let [mut first, mut second, mut bits] = storages();
    for flags in patterns(capacity::<T>()) {
        let (mask, all) = (mask(&mut bits, flags.iter().copied()), || (0..flags.len()).map(&make));
        let [rejected, kept] = [false, true]
            .map(|keep| Vec::from_iter((0..flags.len()).filter(|&at| flags[at] == keep).map(&make)));
        assert_eq!((mask.__count(true), mask.__count(false)), (kept.len(), rejected.len()));

        assert_eq!(drain(&mut column(&mut first, all()).pack(mask, false)), rejected, "pack by {flags:?}");

        let (mut yes, mut no) = column(&mut first, all()).__split(mask, &mut second);
        assert_eq!((&drain(&mut yes), &drain(&mut no)), (&kept, &rejected), "split by {flags:?}");

        // Exactly as long as the mask, so that a memory checker sees a read past its end.
        let source: Box<[T]> = all().collect();
        let (mut yes, mut no) = mirror(&mut first, &source).__split(mask, &mut second);
        assert_eq!((&drain(&mut yes), &drain(&mut no)), (&kept, &rejected), "split a slice by {flags:?}");

        let mut sparse = Sparse::new(Series::NEW, &mut first, &mut second);
        all().zip(&flags).for_each(|(element, &flag)| sparse.__push(flag.then_some(element)));
        assert_eq!(drain(&mut dispatch(sparse, |cpu, sparse| sparse.pack(cpu))), kept, "sift by {flags:?}");

        let (yes, no) = mirror(&mut first, &source).choose_both(mask, &mut second);
        assert_eq!((&collected(yes), &collected(no)), (&kept, &rejected), "collect a slice by {flags:?}");
        assert_eq!(collected(filled(&mut first, all()).__choose(mask, true)), kept, "collect by {flags:?}");
    }
}

/// The comparison answers with each pattern of flags, whatever the elements are.
fn check_merge<T: PartialEq + Debug>(make: impl Fn(usize) -> T) {
    let [mut left, mut right, mut output] = storages();
    let capacity = capacity::<T>();
    for (round, flags) in patterns(capacity).enumerate() {
        let lengths = [flags.len(), [capacity, flags.len(), 3][round % 3]];
        let side = |side: usize| (0..lengths[side]).map(move |at| 2 * at + side).map(&make);
        let (mut a, mut b) = (column(&mut left, side(0)), column(&mut right, side(1)));
        let (mut to, mut got, mut answers) =
            (Column::new(Series::NEW, &mut output), Vec::new(), flags.iter().cycle());
        while a.__remaining() > 0 && b.__remaining() > 0 {
            let limit = [usize::MAX, 5][round % 2];
            merge(&mut a, &mut b, &mut to, limit, &mut |_, _| answers.next() == Some(&true));
            assert!((1..=limit.min(capacity)).contains(&to.__remaining()));
            got.extend(drain(&mut to));
            to.__clear();
        }
        got.extend(drain(&mut a).into_iter().chain(drain(&mut b)));

        let (mut a, mut b, mut answers) = (side(0).peekable(), side(1).peekable(), flags.iter().cycle());
        let next = || match (a.peek(), b.peek()) {
            (Some(_), Some(_)) if answers.next() != Some(&true) => b.next(),
            _ => a.next().or_else(|| b.next()),
        };
        assert_eq!(got, Vec::from_iter(std::iter::from_fn(next)), "merge of {lengths:?} by {flags:?}");
    }
}

fn check<T: Copy + PartialEq + Debug>(make: impl Fn(usize) -> T) {
    at_each_level(|| check_compress(&make));
    check_merge(make);
}

fn bytes<const SIZE: usize>(number: usize) -> [u8; SIZE] {
    std::array::from_fn(|at| hash(number * SIZE + at) as u8)
}

#[test]
fn sizes_with_a_vector_kernel() {
    check(bytes::<1>);
    check(bytes::<2>);
    check(bytes::<4>);
    check(bytes::<8>);
    check(bytes::<16>);
}

#[test]
fn other_sizes() {
    #[derive(Clone, Copy, PartialEq, Debug)]
    #[repr(align(64))]
    struct Line(usize);

    check(bytes::<0>);
    check(bytes::<3>);
    check(bytes::<9>);
    check(|number| [number as u64; 3]);
    check(|number| [number as u64; 4]);
    check(|number| [number as u64; 8]);
    check(Line);
}

#[test]
fn elements_with_padding_or_pointers() {
    let numbers = Vec::from_iter(0..1024);
    check(|number| (number as u8, number as u16));
    check(|number| (number % 3 > 0).then_some(number as u32));
    check(|number| (number as u8, &numbers[number]));
    check(|number| &numbers[number]);
}

/// AVX2 looks its shuffles up by eight flags at a time.
#[test]
fn every_row_of_the_shuffle_tables() {
    fn check_rows<const SIZE: usize>() {
        for first in (0..256).step_by(32) {
            let flags = Vec::from_iter((0..256).map(|at| (first + at / 8) >> (at % 8) & 1 == 1));
            let [mut storage, mut bits] = storages();
            let mask = mask(&mut bits, flags.iter().copied());
            let mut column = column(&mut storage, (0..256).map(bytes::<SIZE>)).pack(mask, true);
            assert_eq!(
                drain(&mut column),
                Vec::from_iter((0..256).filter(|&at| flags[at]).map(bytes::<SIZE>))
            );
        }
    }
    for check in [check_rows::<1>, check_rows::<2>, check_rows::<4>, check_rows::<8>, check_rows::<16>] {
        at_each_level(check);
    }
}

#[test]
fn primitives_go_straight_into_a_vector() {
    at_each_level(|| {
        check_compress(|number| number as u8);
        check_compress(|number| number as i16);
        check_compress(|number| number as f32);
        check_compress(|number| number as u64);
        check_compress(|number| number as u128);
    });
}

#[test]
fn indices_come_from_a_mask_that_comes_from_a_bitmap() {
    let [mut first, mut second, mut words] = storages();
    at_each_level(|| {
        for (round, flags) in patterns(capacity::<usize>()).enumerate() {
            let offset = round % 11;
            let mut bytes = vec![u8::MAX; (offset + flags.len()).div_ceil(8)].into_boxed_slice();
            for place in (0..flags.len()).filter(|&at| !flags[at]).map(|at| at + offset) {
                bytes[place / 8] ^= 1 << (place % 8);
            }
            let bitmap = Flags::new(&mut words, Some(flowfuse_runtime::bits(&bytes, offset, flags.len())));
            let mask = dispatch(bitmap, |cpu, bitmap| bitmap.mask(cpu, flags.len()));
            let (mut yes, mut no) = Indices::new(&mut first, 1000).__split(mask, &mut second);
            let side =
                |keep| Vec::from_iter((0..flags.len()).filter(|&at| flags[at] == keep).map(|at| at + 1000));
            assert_eq!((drain(&mut yes), drain(&mut no)), (side(true), side(false)), "{flags:?}");
        }
    });
}

#[test]
fn a_running_sum_goes_on_from_column_to_column() {
    macro_rules! check {
        ($($integer:ty)*) => {$(
            let ((_, (), mut sum), mut total, [mut storage]) = (
                Series::<$integer>::NEW.running_sum(), 0, storages()
            );
            for (round, length) in [
                0, 1, 15, 16, 17, 100, capacity::<$integer>()
            ].repeat(2).into_iter().enumerate() {
                let source: Box<[$integer]> = (0..length)
                    .map(|at| hash(at).wrapping_pow(3) as $integer)
                    .collect();
                let elements = match round % 2 {
                    0 => mirror(&mut storage, &source),
                    _ => filled(&mut storage, source.iter().copied()),
                };
                let mut add = |element: &$integer| (total = element.wrapping_add(total), total).1;
                let mut totals = sum.__of_column(dispatch((), |cpu, ()| cpu), elements);
                let totals = Vec::from_iter((0..length).map(totals.__read(length)));
                assert_eq!(totals, Vec::from_iter(source.iter().map(&mut add)));
            }
        )*};
    }
    at_each_level(|| {
        check!(u8 i16 u32 i64 u128);
    });
}

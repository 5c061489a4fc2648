//! Columns that are overfilled, overread, reused, or given elements that do not belong in one.

use crate::support::{
    Ledger, at_each_level, capacity, column, drain, filled, mask, mirror, panics, storages,
};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{
    Calls, Column, Mask, Series, Sieving, Sparse, Storage, dispatch, forward, merge,
};
use std::cell::Cell;
use std::convert::Infallible;
use std::mem::replace;

#[repr(align(4096))]
#[derive(Clone, Copy, PartialEq)]
struct Aligned<T>(T);

/// No element gets in, and all that can be done with the empty column is harmless.
fn stays_empty<T: PartialEq>(make: impl Fn() -> T) {
    assert_eq!(capacity::<T>(), 0);
    let [first, second, third, room] = &mut storages();
    assert!(panics(|| column(first, [make()]).__remaining()));
    assert!(panics(|| column::<T>(first, []).pack(mask(third, []), true).__remaining()));
    assert!(panics(|| column::<T>(first, []).__split(mask(third, []), second).0.__remaining()));

    let (_, (), mut dedup) = Series::<T>::NEW.dedup();
    let mut a = dispatch(filled(first, []), |cpu, empty| {
        dedup.__sieve(&mut (), Sieving { cpu, calls: Calls::Exact, room }, empty)
    });
    let mut b = column(second, []);
    forward(&mut a, &mut b);
    merge(&mut a, &mut b, &mut Column::new(Series::NEW, third), usize::MAX, &mut |_, _| true);
    assert!(drain(&mut a).is_empty() && panics(|| b.__read(1)(0)) && panics(|| b.pick(0)));

    let mut sparse = Sparse::new(Series::NEW, first, second);
    assert!(panics(|| sparse.__push(Some(make()))) && panics(|| sparse.__push(None)));
    assert!(panics(|| dispatch(sparse, |cpu, sparse| sparse.pack(cpu).pick(0))));
}

#[test]
fn large_over_aligned_and_droppable_elements_stay_out() {
    stays_empty(|| [0u8; 65]);
    stays_empty(|| [0u8; 5000]);
    stays_empty(|| Aligned(0u8));
    stays_empty(|| Aligned(()));
    assert!(!Ledger::audit(None, |ledger| stays_empty(|| ledger.make(0))));
}

#[test]
fn a_full_column_takes_no_more() {
    fn overfill<T: Copy>(element: T) {
        let [first, second] = &mut storages();
        let mut full = column(first, std::iter::repeat_n(element, capacity::<T>()));
        assert!(panics(|| full.__push(element)));
        // Reading makes no room.
        assert_eq!(drain(&mut full).len(), capacity::<T>());
        assert!(panics(|| full.__push(element)));

        let mut sparse = Sparse::new(Series::NEW, first, second);
        assert!(panics(|| (0..1000).for_each(|_| sparse.__push(Some(element)))));
        assert_eq!(dispatch(sparse, |cpu, sparse| sparse.pack(cpu)).__remaining(), capacity::<T>());
    }
    overfill(());
    overfill(1u8);
    overfill(1u64);
    overfill([1u8; 17]);
    overfill([1u8; 64]);
}

#[test]
fn no_element_of_an_empty_type_comes_out() {
    let [flags, elements] = &mut storages();
    let mut sparse = Sparse::<Infallible>::new(Series::NEW, flags, elements);
    (0..100).for_each(|_| sparse.__push(None));
    let mut packed = dispatch(sparse, |cpu, sparse| sparse.pack(cpu));
    assert!(panics(|| packed.__read(1)(0)) && panics(|| packed.pick(0)));
}

#[test]
fn an_element_is_read_once_whatever_index_is_asked_for() {
    let (mut numbers, mut storage) = ([0, 1, 2, 3, 4], Storage::uninit());
    let mut column = column(&mut storage, &mut numbers);
    assert!(panics(|| drop(column.__read(6))) && panics(|| drop(column.__read(usize::MAX))));
    {
        let mut read = column.__read(2);
        assert_eq!((*read(0), *read(0)), (0, 1));
        assert!(panics(|| read(0)));
    }
    std::mem::forget(column.__read(1));
    assert_eq!(*column.__read(1)(usize::MAX), 3);
    assert!(panics(|| column.pick(1)));
}

#[test]
fn a_mask_must_fit_its_column() {
    at_each_level(|| {
        let [first, second, bits] = &mut storages();
        // With `read` elements gone, neither the old length nor the new may bring them back.
        for (read, length) in [(0, 0), (0, 99), (0, 101), (0, 512), (1, 99), (1, 100)] {
            for splits in [false, true] {
                let (mut numbers, wrong) = (column(first, 0..100), mask(bits, vec![true; length]));
                drop(numbers.__read(read));
                assert!(panics(|| if splits {
                    numbers.__split(wrong, second).0
                } else {
                    numbers.pack(wrong, true)
                }));
            }
        }
        let odd = mask(bits, (0..100).map(|number| number % 2 == 1));
        assert!(panics(|| column(first, 0..100).pack(odd, true).pack(odd, true).__remaining()));
        let mut packed = column(first, 0..100).pack(odd, true);
        packed.__push(101);
        assert_eq!(drain(&mut packed), Vec::from_iter((1..102).step_by(2)));

        let mut flags = column(first, [true; 9]);
        assert!(flags.__read(1)(0));
        assert!(panics(|| dispatch(flags, Mask::new)));
    });
}

#[test]
fn a_mirror_stays_within_its_slice_and_its_storage() {
    fn refuses<T: Copy>(elements: &[T], flags: usize) -> bool {
        let [first, second, bits] = &mut storages();
        let mask = mask(bits, (0..flags).map(|at| at % 2 == 0));
        panics(|| mirror(first, elements).pack(mask, true).__remaining())
            && panics(|| mirror(first, elements).__split(mask, second).0.__remaining())
    }
    at_each_level(|| {
        assert!(refuses(&[1u8; 63], 64) && refuses(&[1u128; 512], 257) && refuses::<Infallible>(&[], 1));
        assert!(refuses(&[Aligned(1u8)], 0) && refuses(&[[1u8; 5000]], 1) && !refuses(&[1u8; 64], 63));
    });
    let [storage] = &mut storages();
    assert!(mirror(storage, &[1, 2]).pick(1) == 2 && panics(|| mirror(storage, &[1, 2]).pick(2)));
}

#[test]
fn stale_flags_are_not_counted() {
    at_each_level(|| {
        let mut storage = Storage::uninit();
        column(&mut storage, [u64::MAX; 512]);
        let mask = dispatch(column(&mut storage, [true, false, true]), Mask::new);
        assert_eq!((mask.__count(true), mask.__count(false)), (2, 1));
    });
}

/// Any sequence of calls, some of which panic, on elements that must never be duplicated.
#[test]
fn no_use_of_columns_yields_an_element_twice() {
    at_each_level(|| {
        let (mut numbers, mut seen, mut state) = (Vec::from_iter(0..20_000), Vec::new(), 1u64);
        let mut random = |bound: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % bound
        };
        let (mut fresh, mut spares) =
            (numbers.iter_mut(), Vec::from_iter((0..600).flat_map(|_| storages::<2>())));
        let mut spares = spares.iter_mut();
        let mut spare = || spares.next().expect("two for each round");
        let mut columns = [(); 3].map(|()| column::<&mut usize>(spare(), []));
        for _ in 0..590 {
            columns.swap(0, random(3));
            let ([a, b, c], choice, count, [bits]) = (&mut columns, random(8), random(150), &mut storages());
            let flags = mask(bits, (0..a.__remaining()).map(|_| random(8) > 0));
            let mut calls = 0..3 * count;
            let mut is_first = |x: &&mut usize, y: &&mut usize| (**x ^ **y ^ calls.next().unwrap()) % 2 == 1;
            panics(|| match choice {
                0 | 1 => fresh.by_ref().take(count).for_each(|element| a.__push(element)),
                2 => seen.extend((0..count / 4).map(a.__read(count / 4))),
                3 => *a = replace(a, column(spare(), [])).pack(flags, true),
                4 => (*a, *b) = replace(a, column(spare(), [])).__split(flags, spare()),
                5 => forward(a, b),
                6 => merge(a, b, c, count * count, &mut is_first),
                _ => {
                    seen.extend(drain(a));
                    a.__clear();
                }
            });
        }
        let mut seen = Vec::from_iter(seen.into_iter().map(|element| *element));
        let count = seen.len();
        seen.sort_unstable();
        seen.dedup();
        assert!(count > 3000 && seen.len() == count, "{} of {count} are distinct", seen.len());
    });
}

#[test]
fn a_merge_that_panics_leaves_no_element_in_two_columns() {
    let [first, second, third] = &mut storages();
    let (mut a, mut b, mut to) = (column(first, [0, 2, 4]), column(second, [1, 3, 5]), column(third, [9]));
    assert!(panics(|| merge(&mut a, &mut b, &mut to, 100, &mut |&x, &y| if x < 4 {
        x < y
    } else {
        panic!()
    })));
    let mut left = [a, b, to].map(|mut column| drain(&mut column)).concat();
    left.sort_unstable();
    assert!(left.contains(&9) && left.is_sorted_by(|x, y| x < y), "{left:?}");
}

#[test]
fn a_merge_keeps_what_its_comparison_writes() {
    let [first, second, third] = &mut storages();
    let (mut a, mut b) = (column(first, [0, 0].map(Cell::new)), column(second, [Cell::new(0)]));
    let mut to = column(third, []);
    merge(&mut a, &mut b, &mut to, 100, &mut |x, y| x.replace(7) <= y.replace(y.get() + 1));
    assert_eq!([drain(&mut to), drain(&mut b)].concat(), [7, 7, 2].map(Cell::new));
}

#[test]
fn dedup_survives_a_comparison_that_panics() {
    struct Touchy<'a>(&'a mut usize);
    impl PartialEq for Touchy<'_> {
        fn eq(&self, other: &Self) -> bool {
            assert_ne!(*other.0, 13);
            *self.0 / 2 == *other.0 / 2
        }
    }
    at_each_level(|| {
        let (mut numbers, mut seen) = (Vec::from_iter(0..30), Vec::new());
        let [first, second] = &mut storages();
        let (_, (), mut dedup) = Series::<Touchy<'_>>::NEW.dedup();
        for (index, strip) in numbers.chunks_mut(10).enumerate() {
            let strip = filled(first, strip.iter_mut().map(Touchy));
            let panicked = panics(|| {
                let mut outputs = dispatch(strip, |cpu, strip| {
                    dedup.__sieve(&mut (), Sieving { cpu, calls: Calls::Exact, room: second }, strip)
                });
                seen.extend(drain(&mut outputs).into_iter().map(|element| *element.0));
            });
            assert_eq!(panicked, index == 1);
        }
        seen.extend(dedup.__flush().map(|element| *element.0));
        assert_eq!(seen, [0, 2, 4, 6, 8, 20, 22, 24, 26, 28]);
    });
}

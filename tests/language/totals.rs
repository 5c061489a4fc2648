//! `sum` and `product` of types other than numbers.

use std::cell::Cell;
use std::iter::Sum;

use flowfuse::flow;

use crate::support::sweep_lengths;

/// Counts its calls, and gives `None` for `stop`.
fn until(stop: usize, calls: &Cell<usize>) -> impl Fn(usize) -> Option<usize> {
    move |i| {
        calls.set(calls.get() + 1);
        (i != stop).then_some(1)
    }
}

#[test]
fn options_stop_at_the_first_none() {
    sweep_lengths(|length| {
        for stop in [0, length * 2 / 3, length] {
            let calls = Cell::new(0);
            let worker = until(stop, &calls);
            let sum = ((0..length).map(&worker).sum::<Option<usize>>(), calls.take());
            let product = ((0..length).map(&worker).product::<Option<usize>>(), calls.take());
            assert_eq!((fused! { series(0..length).map(&worker).sum() }, calls.take()), sum);
            assert_eq!((fused! { series(0..length).map(&worker).sum::<Option<usize>>() }, calls.take()), sum);
            assert_eq!((fused! { #![reassociate] series(0..length).map(&worker).sum() }, calls.take()), sum);
            assert_eq!((fused! { series(0..length).map(&worker).product() }, calls.take()), product);
            let beside = fused! {
                let s = series(0..length);
                (s.map(&worker).sum(), s.sum())
            };
            assert_eq!((beside, calls.take()), ((sum.0, (0..length).sum()), sum.1));
        }
    });
}

#[test]
fn results_stop_pulling_a_stream_at_the_first_error() {
    let mut words = ["1", "2", "x", "", "3"].into_iter();
    let got = fused! { stream(&mut words).map(|word| word.parse::<i32>().map_err(|_| word)).sum() };
    assert_eq!((got, words.next()), (Err("x"), Some("")));
}

#[test]
fn options_stop_below_a_join_and_an_inner_loop() {
    let calls = Cell::new(0);
    let joined = fused! { series(0..100).chain(series(100..900)).map(until(200, &calls)).sum() };
    assert_eq!((joined, calls.take()), (None, 201));
    let nested = fused! { series([100, 900, 900]).flat_map(|n| series(0..n)).map(until(200, &calls)).sum() };
    assert_eq!((nested, calls.take()), (None, 301));
}

#[test]
fn options_stop_in_each_segment() {
    let calls = Cell::new(0);
    let got =
        fused! { series([0, 1, 2, 3, 4]).per(offsets(&[0, 3, 5])).map(until(1, &calls)).sum().collect() };
    assert_eq!((got, calls.take()), (vec![None, Some(2)], 4));
}

#[test]
fn options_stop_in_generic_code() {
    fn total<T: Sum>(worker: impl Fn(usize) -> T) -> T {
        flow! { series(0..900).map(worker).sum() }
    }
    let calls = Cell::new(0);
    assert_eq!((total(until(40, &calls)), calls.take(), total(|i| i)), (None, 41, 899 * 450));
}

#[test]
fn a_sum_of_the_users_may_stop() {
    #[derive(Debug, PartialEq)]
    struct Capped(usize);
    impl Sum for Capped {
        fn sum<I: Iterator<Item = Capped>>(mut elements: I) -> Capped {
            Capped(elements.try_fold(0, |sum, x| Some(sum + x.0).filter(|&sum| sum < 100)).unwrap_or(100))
        }
    }
    let mut numbers = 0..1000;
    assert_eq!((fused! { stream(&mut numbers).map(Capped).sum() }, numbers.next()), (Capped(100), Some(15)));
}

#[test]
fn the_sum_of_nothing_need_not_be_neutral() {
    #[derive(Debug, PartialEq)]
    struct Listed(String);
    impl Sum for Listed {
        fn sum<I: Iterator<Item = Listed>>(elements: I) -> Listed {
            Listed(
                elements.map(|x| x.0).reduce(|a, b| format!("{a},{b}")).unwrap_or_else(|| "none".to_owned()),
            )
        }
    }
    for length in [0, 1, 3, 1100] {
        let listed = |i: usize| Listed(i.to_string());
        let expected: Listed = (0..length).filter(|i| i % 1090 < 3).map(listed).sum();
        assert_eq!(fused! { series(0..length).filter(|i| i % 1090 < 3).map(listed).sum() }, expected);
        assert_eq!(
            fused! { #![reassociate] series(0..length).filter(|i| i % 1090 < 3).map(listed).sum() },
            expected
        );
    }
}

#[test]
fn widened_sums_take_every_value_of_their_type() {
    macro_rules! check {
        ($($narrow:ty => $($wide:ty),*;)*) => {$($(
            for end in [<$narrow>::MIN, <$narrow>::MAX] {
                let xs = Vec::from_iter((0..40_000).map(|at| if at % 9 == 0 { at as $narrow } else { end }));
                let got = fused! {
                    let s = series(&xs);
                    (
                        s.map(|x| x as $wide).sum(),
                        s.filter(|&x| x != 9).map(|x| x as $wide).sum(),
                        s.map(|x| (x == end) as i64).sum(),
                    )
                };
                let widened = xs.iter().map(|&x| x as $wide);
                let ends = xs.iter().filter(|&&x| x == end).count() as i64;
                assert_eq!(got, (widened.clone().sum(), widened.filter(|&x| x != 9 as $wide).sum(), ends));
            }
        )*)*};
    }
    crate::support::at_each_level(|| {
        check! { u8 => u64, i64, u32, f64; i8 => i64, i32; u16 => u64, i64; i16 => i64, i128; u32 => u64; }
    });
}

#[test]
fn a_conversion_of_a_narrow_type_may_give_any_number() {
    #[derive(Clone, Copy)]
    struct Code(u8);
    impl From<Code> for i64 {
        fn from(code: Code) -> i64 {
            [-60_000, i64::MAX, 100_000, 0][usize::from(code.0)]
        }
    }
    let codes = [[0, 0, 1, 2].map(Code).to_vec(), vec![Code(3); 100]].concat();
    crate::support::at_each_level(|| {
        assert_eq!(fused! { series(&codes).map(i64::from).sum() }, i64::MAX - 20_000)
    });
}

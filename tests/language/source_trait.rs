//! `Source`: functions that take one, and types of the user's own that are one.

use flowfuse::{Reader, Source};
use itertools::Itertools;

use crate::support::{Calls, at_each_level, sweep, sweep_lengths};

fn even_squares(source: impl Source<Item = i64>) -> (i64, usize) {
    fused! {
        let even = series(source).filter(|x| x % 2 == 0);
        (even.map(|x| x * x).sum(), even.count())
    }
}

fn expected(values: impl IntoIterator<Item = i64>) -> (i64, usize) {
    let even = values.into_iter().filter(|x| x % 2 == 0).collect_vec();
    (even.iter().map(|x| x * x).sum(), even.len())
}

/// The multiples of `step`, from a reader that reports `claimed` elements at first.
struct Multiples {
    step: i64,
    next: usize,
    end: usize,
    claimed: usize,
}

impl Multiples {
    fn new(step: i64, count: usize) -> Self {
        Self { step, next: 0, end: count, claimed: count }
    }
}

impl Source for Multiples {
    type Item = i64;
    type Reader = Self;

    fn length(&self) -> usize {
        self.claimed
    }

    fn reader(self) -> Self {
        self
    }
}

impl Reader for Multiples {
    type Item = i64;

    fn remaining(&self) -> usize {
        self.end.saturating_sub(self.next)
    }

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> i64 {
        let (start, step) = (self.next, self.step);
        self.next += count;
        move |i| (start + i) as i64 * step
    }
}

#[test]
fn one_function_takes_every_kind_of_source() {
    sweep(|xs| {
        let n = xs.len();
        assert_eq!(even_squares(xs), expected(xs.to_vec()));
        assert_eq!(even_squares(xs.to_vec()), expected(xs.to_vec()));
        assert_eq!(even_squares(flowfuse::generate(n, |i| xs[i])), expected(xs.to_vec()));
        assert_eq!(even_squares(flowfuse::repeat_n(4, n)), (16 * n as i64, n));
        assert_eq!(even_squares(0..n as i64), expected(0..n as i64));
    });
}

#[test]
fn a_source_of_the_users_own_runs_and_zips() {
    sweep_lengths(|n| {
        assert_eq!(even_squares(Multiples::new(3, n)), expected((0..n as i64).map(|i| i * 3)));
        let got = fused! { series(Multiples::new(2, n)).zip(series(0..n)).collect() };
        assert_eq!(got, (0..n).map(|i| (i as i64 * 2, i)).collect_vec());
    });
}

#[test]
fn a_source_that_lies_about_its_length_gives_only_real_elements() {
    at_each_level(|| {
        for claimed in [0, 99, 101, 5000] {
            let liar = Multiples { claimed, ..Multiples::new(3, 100) };
            let outcome =
                std::panic::catch_unwind(|| fused! { series(liar).map(|x| x.to_string()).collect() });
            if let Ok(got) = outcome {
                assert!([100, claimed].contains(&got.len()));
                assert_eq!(got, (0..got.len()).map(|i| (i * 3).to_string()).collect_vec());
            }
        }
    });
}

#[test]
fn a_generic_source_may_take_two_passes() {
    fn above_the_mean(source: impl Source<Item = i64>) -> Vec<i64> {
        flowfuse::flow! {
            #![passes = 2]
            let s = series(source);
            let (total, count) = (s.sum(), s.count() as i64);
            s.filter(|x| x * count > total).collect()
        }
    }
    sweep_lengths(|n| {
        let calls = Calls::new();
        let upper = (n.div_ceil(2) as i64..n as i64).collect_vec();
        assert_eq!(above_the_mean(0..n as i64), upper);
        assert_eq!(above_the_mean(Multiples::new(1, n)), upper);
        assert_eq!(above_the_mean(flowfuse::generate(n, |i| calls.note(i) as i64)), upper);
        assert_eq!(calls.take(), (0..n).collect_vec());
    });
}

#[test]
fn a_recursive_function_takes_a_source_that_was_never_built() {
    fn quicksort(source: impl Source<Item = i64>, pivot: i64, width: i64) -> Vec<i64> {
        if source.length() == 0 {
            return Vec::new();
        }
        let (below, equal, above) = fused! {
            let s = series(source);
            (
                s.filter(|&x| x < pivot).collect(),
                s.filter(|&x| x == pivot).collect(),
                s.filter(|&x| x > pivot).collect(),
            )
        };
        let half = width / 2;
        [quicksort(below, pivot - half, half), equal, quicksort(above, pivot + half, half)].concat()
    }
    sweep(|xs| {
        let got = quicksort(flowfuse::generate(xs.len(), |i| xs[i]), 0, 128);
        assert_eq!(got, xs.iter().copied().sorted().collect_vec());
    });
}

#[test]
fn a_function_may_recurse_from_inside_its_worker() {
    fn leaves(children: impl Source<Item = u32>) -> u64 {
        fused! { series(children).map(|n| if n == 0 { 1 } else { leaves(0..n) }).sum() }
    }
    assert_eq!(leaves(flowfuse::repeat_n(10, 3)), 3 * 512);
}

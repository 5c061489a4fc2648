//! The iterators of slices as counted sources, and `chunks`.

use crate::support::panics::assert_mentions;
use crate::support::sweep;
use flowfuse::{explain, flow, try_flow};
use itertools::Itertools;

#[test]
fn they_zip_replay_and_split() {
    macro_rules! check {
        ($iterator:expr) => {{
            let (all, count) = ($iterator.collect_vec(), $iterator.len());
            assert_eq!(fused! { series($iterator).zip(series(0..count)).map(|(x, _)| x).collect() }, all);
            assert_eq!(
                fused! { series($iterator).rev().step_by(3).collect() },
                $iterator.rev().step_by(3).collect_vec()
            );
            assert_eq!(flow! { #![parallel] #![grain = 1] series($iterator).collect() }, all);
            assert_eq!(fused! { stream($iterator).skip(2).collect() }, $iterator.skip(2).collect_vec());
            let twice = planned! { loops: 2, buffers: 0;
                #![passes = 2]
                let s = series($iterator);
                let half = s.filter(|_| true).count() / 2;
                s.skip(half).collect()
            };
            assert_eq!(twice, all[count / 2..]);
        }};
    }
    sweep(|xs| {
        let text = "é".repeat(xs.len());
        check!(xs.iter());
        check!(xs.iter().copied());
        check!(xs.iter().rev());
        check!(xs.chunks(3));
        check!(xs.chunks_exact(3));
        check!(xs.windows(3));
        check!(text.bytes());
    });
}

#[test]
fn the_mutable_ones_write() {
    sweep(|xs| {
        let (mut actual, mut expected) = (xs.to_vec(), xs.to_vec());
        fused! { series(actual.iter_mut()).for_each(|x| *x ^= 1) };
        expected.iter_mut().for_each(|x| *x ^= 1);
        flow! { #![parallel] #![grain = 1] series(actual.chunks_mut(3)).for_each(|row| row.reverse()) };
        expected.chunks_mut(3).for_each(|row| row.reverse());
        fused! { series(actual.chunks_exact_mut(2)).rev().skip(1).for_each(|pair| pair.swap(0, 1)) };
        expected.chunks_exact_mut(2).rev().skip(1).for_each(|pair| pair.swap(0, 1));
        assert_eq!(actual, expected);
    });
    let mut numbers = [1, 2];
    let total = fused! { let s = series(numbers.iter_mut()); s.for_each(|x| *x *= 10); s.map(|x| *x).sum() };
    assert_eq!(total, 30);
}

#[test]
fn their_lengths_are_checked_before_any_worker_runs() {
    let error =
        try_flow! { series([1, 2, 3].windows(2)).zip(series("abc".bytes())).for_each(|_| unreachable!()) };
    assert_mentions(error.unwrap_err().to_string(), &["2", "3"]);
}

#[test]
fn a_stream_of_another_iterator_by_the_same_name_is_pulled() {
    let set = std::collections::BTreeSet::from_iter(0..100);
    assert_eq!(fused! { stream(set.iter()).skip(97).copied().collect() }, [97, 98, 99]);
    assert_mentions(explain! { stream(xs.iter().rev()).map(f).collect() }, &["is counted", "exact length"]);
}

#[test]
fn chunks_keep_a_short_last_one() {
    sweep(|xs| {
        for size in [1, 3, 64, usize::MAX] {
            let rows = |xs: &[i64]| xs.chunks(size).map(<[i64]>::to_vec).collect_vec();
            assert_eq!(fused! { series(xs).chunks(size).collect().collect() }, rows(xs));
            assert_eq!(
                flow! { #![parallel] #![grain = 1] refs(xs).copied().chunks(size).collect().collect() },
                rows(xs)
            );
            let odd = xs.iter().copied().filter(|x| x % 2 != 0).collect_vec();
            assert_eq!(
                fused! { series(xs).filter(|x| x % 2 != 0).chunks(size).collect().collect() },
                rows(&odd)
            );
            assert_eq!(fused! { stream(xs.iter().cloned()).chunks(size).collect().collect() }, rows(xs));
        }
    });
}

#[test]
fn chunks_nest_zip_and_cross_passes() {
    assert_eq!(
        fused! { series(0..7).chunks(5).chunks(2).sum().collect().collect() },
        [vec![1, 5, 4], vec![11]]
    );
    assert_eq!(
        fused! { series(0..5).chunks(2).sum().zip(series([7, 8, 9])).collect() },
        [(1, 7), (5, 8), (4, 9)]
    );
    assert_eq!(fused! { series(0..5).rev().chunks(2).first().collect() }, [Some(4), Some(2), Some(0)]);
    let above = flow! {
        #![passes = 2]
        let s = series(vec![3, 1, 4, 1, 5]);
        let least = s.min().unwrap_or(0);
        s.map(|x| x - least).chunks(2).sum().collect()
    };
    assert_eq!(above, [2, 3, 4]);
}

#[test]
#[should_panic = "`chunks` needs a size of at least 1"]
fn chunks_of_no_elements_are_refused() {
    flow! { series(0..3).chunks(0).sum().collect() };
}

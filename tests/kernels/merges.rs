//! Kernels that were fed parts of the input give, merged, what one gives.

use std::collections::{BTreeSet, HashSet, VecDeque};

use flowfuse::{MergeKernel, flow, kernel};

use crate::cuts::numbers;

same_as_flow! { check_merges, s;
    reductions {
        (s.sum(), s.count(), s.min(), s.last(), s.checked_sum(), s.reduce(|a, b| a + b), s.reduce(i64::max))
    }
    folds_that_split { s.fold_reduce(String::new, |text, x| text + &x.to_string(), |a, b| a + &b) }
    collections {
        let kept = s.filter(|&x| x > 0);
        let text = kept.map(|x| char::from(x as u8)).collect::<String>();
        (
            kept.collect(),
            text,
            kept.collect::<BTreeSet<_>>(),
            kept.collect::<VecDeque<_>>(),
            kept.collect::<Box<[_]>>()
        )
    }
    scans_and_bits {
        (s.collect_scan(|a, b| a + b), s.map(|x| x > 0).collect_bits(), s.collect::<HashSet<_>>().len())
    }
    ties_and_places {
        (
            s.enumerate().min_by_key(|pair| pair.1),
            s.positions(|x| x > 90).collect(),
            s.position_max(),
            s.k_largest(4)
        )
    }
    searches { (s.position(|x| x == 99), s.first(), s.map(|x| (x != -100).then_some(x)).sum()) }
    orders {
        let rising = s.enumerate().map(|(place, x)| if x == 99 { 0 } else { place });
        let sorted = (rising.is_sorted(), rising.is_sorted_by(|a, b| a < b), s.is_sorted_by_key(|x| x == 99));
        (sorted, s.map(|x| x == 99).all_equal(), s.minmax(), s.rposition(|x| x == 99))
    }
    attempts {
        let (ok, failed) = s.partition_map(|x| u8::try_from(x).map_err(|_| x));
        (ok.collect_vec(), failed.sum(), s.map(|x| (x != 99).then_some(x)).collect::<Option<BTreeSet<_>>>())
    }
    a_sink_in_a_branch { if s.count() > 1 { s.sum() } else { 0 } }
    floats_in_blocks [reassociate] {
        let f = s.map(|x| x as f64 / 7.0);
        let squares = f.fold_reduce(|| 0.0, |acc, x| acc + x * x, |a, b| a + b);
        (f.filter(|&x| x > 0.0).sum(), f.reduce(|a, b| a + b), squares, f.collect_scan(|a, b| a + b))
    }
    short_blocks [reassociate] { s.flat_map(|x| 0..x % 5).map(|x| x as f32 / 3.0).sum() }
    runs_of_a_parameter {
        let equal = runs(s);
        (
            equal.keys().zip(s.per(equal).count()).collect(),
            equal.keys().replicate(equal).zip(equal.indices()).collect()
        )
    }
    runs_in_blocks [reassociate] { s.map(|x| x as f32 / 7.0).per(runs(s)).sum().sum() }
    chunks { s.chunks(7).dedup().collect().enumerate().collect() }
    chunks_in_blocks [reassociate] { let f = s.map(|x| x as f32 / 7.0); (f.chunks(20).sum().sum(), f.sum()) }
    vectors_of_the_body {
        let (mut kept, mut slots) = (vec![0], vec![0; 20_000]);
        s.filter(|&x| x > 0).collect_into(&mut kept);
        let written = s.filter(|&x| x < 0).write_to(&mut slots);
        (kept, written, slots)
    }
}

fn above(floor: i64) -> impl MergeKernel<i64, Output = (i64, Vec<i64>, Option<usize>)> + Send {
    kernel!(move |s: Series<i64>| {
        let kept = s.filter(|&x| x > floor);
        (kept.sum(), kept.collect(), kept.position_min())
    })
}

#[test]
fn threads_need_not_know_their_positions() {
    let xs = numbers(10_000);
    let parts = std::thread::scope(|scope| {
        let feed = |part| {
            let mut kernel = above(5);
            scope.spawn(move || {
                flowfuse::Kernel::feed(&mut kernel, part);
                kernel
            })
        };
        Vec::from_iter(Vec::from_iter(xs.chunks(3333).map(feed)).into_iter().map(|part| part.join().unwrap()))
    });
    let mut whole = above(5);
    parts.into_iter().for_each(|part| whole.merge(part));
    let expected = flow! {
        let kept = series(&xs).filter(|&x| x > 5);
        (kept.sum(), kept.collect(), kept.position_min())
    };
    assert_eq!(flowfuse::Kernel::finish(whole), expected);
}

/// Feeds two kernels, merges them, and feeds the rest.
macro_rules! merged {
    ($kernel:expr, $first:expr, $later:expr, $rest:expr) => {{
        let make = || $kernel;
        let (mut first, mut later) = (make(), make());
        first.feed($first);
        later.feed($later);
        let merged = first.try_merge(later).and_then(|()| first.try_feed($rest));
        merged.and_then(|()| first.try_finish()).map_err(|error| error.to_string())
    }};
}

#[test]
fn a_later_kernel_that_numbers_its_elements_must_be_told_where_it_starts() {
    let numbered = || kernel!(|s: Series<u8>| s.enumerate().collect());
    let error = merged!(numbered(), b"ab", b"c", b"").unwrap_err();
    assert_eq!(
        error,
        "the later kernel numbered its elements from 0; call `starting_at(2)` on it before it is fed"
    );
    assert_eq!(merged!(numbered(), b"", b"c", b"d"), Ok(vec![(0, b'c'), (1, b'd')]));
    assert_eq!(merged!(numbered(), b"a", b"", b"d"), Ok(vec![(0, b'a'), (1, b'd')]));

    let error = numbered().try_merge(numbered().starting_at(3)).unwrap_err();
    assert_eq!(error.to_string(), "the later kernel is `starting_at(3)`, but the input before it ends at 0");
    let error = numbered().starting_at(3).try_finish().unwrap_err();
    assert_eq!(
        error.to_string(),
        "a kernel that is `starting_at(3)` cannot finish; merge it into the one before it"
    );
}

#[test]
fn without_its_position_a_later_kernel_must_start_a_run_or_a_chunk() {
    let lengths = || kernel!(|s: Series<u8>| s.per(runs(s)).count().collect());
    assert_eq!(merged!(lengths(), b"aab", b"ccd", b"dde"), Ok(vec![2, 1, 2, 3, 1]));
    let error = merged!(lengths(), b"aab", b"bc", b"").unwrap_err();
    assert_eq!(error, "the later kernel starts within a run; call `starting_at(3)` on it before it is fed");

    let sums = || kernel!(|s: Series<u8>| s.chunks(2).sum().collect());
    assert_eq!(merged!(sums(), &[1, 2], &[3, 4], &[5]), Ok(vec![3, 7, 5]));
    assert_eq!(merged!(sums(), &[1, 2], &[3], &[]), Ok(vec![3, 3]));
    assert!(merged!(sums(), &[1], &[2], &[]).unwrap_err().contains("within a chunk, at 1"));
    assert!(merged!(sums(), &[1, 2], &[3], &[4]).unwrap_err().contains("within a chunk, at 3"));
}

#[test]
fn an_error_of_the_later_kernel_counts_unless_the_earlier_is_done() {
    let make = || kernel!(|s: Series<usize>| s.gather(&[4, 5]).find(|&x| x == 5));
    for (first, expected) in [(0, None), (1, Some(Some(5)))] {
        let (mut whole, mut later) = (make(), make());
        whole.feed(&[first]);
        assert!(later.try_feed(&[2]).is_err());
        assert_eq!(whole.try_merge(later).is_ok(), expected.is_some());
        assert_eq!(whole.try_finish().ok(), expected);
    }
}

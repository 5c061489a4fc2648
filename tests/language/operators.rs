//! Operators that keep a rate or open an inner one.

use itertools::{Itertools, izip};

use crate::support::{Calls, sweep};

same_as_iterator! {
    map { .map(|x| x * 3 + 1).collect::<Vec<_>>() }
    map_by_path { .map(i64::abs).collect::<Vec<_>>() }
    map_through_sizes { .map(|x| x as u8).map(u128::from).map(|x| x as f32).collect::<Vec<_>>() }
    enumerate { .enumerate().collect::<Vec<_>>() }
    enumerate_above_a_guard { .enumerate().filter(|&(_, x)| x > 0).collect::<Vec<_>>() }
    enumerate_below_a_guard { .filter(|&x| x > 0).enumerate().collect::<Vec<_>>() }
    filter { .filter(|&x| x > 0).collect::<Vec<_>>() }
    filter_keeping_all { .filter(|_| true).collect::<Vec<_>>() }
    filter_keeping_none { .filter(|_| false).collect::<Vec<_>>() }
    filters_nest { .filter(|&x| x > 0).map(|x| x * 3).filter(|x| x % 2 == 0).collect::<Vec<_>>() }
    filter_guards_a_division { .filter(|&x| x != 0).map(|x| 1000 / x).sum::<i64>() }
    filter_map { .filter_map(|x| u8::try_from(x).ok()).collect::<Vec<_>>() }
    take_while { .take_while(|&x| x < 60).collect::<Vec<_>>() }
    skip_while { .skip_while(|&x| x < 60).collect::<Vec<_>>() }
    map_while { .map_while(|x| u32::try_from(-x).ok()).collect::<Vec<_>>() }
    scan { .scan(0, |sum, x| { *sum += x; (*sum < 30_000).then_some(*sum) }).collect::<Vec<_>>() }
    dedup { .map(|x| x / 40).dedup().collect::<Vec<_>>() }
    dedup_below_a_guard { .filter(|&x| x > 0).map(|x| x / 40).dedup().count() }
    dedup_below_take { .map(|x| x / 40).take(40).dedup().collect::<Vec<_>>() }
    dedup_above_take { .map(|x| x / 40).dedup().take(40).collect::<Vec<_>>() }
    dedup_twice { .dedup().map(|x| x / 50).dedup().enumerate().collect::<Vec<_>>() }
    counted_guards_nest { .skip(3).step_by(2).filter(|&x| x > 0).skip(1).take(300).collect::<Vec<_>>() }
}

#[test]
fn take_and_skip_at_every_boundary() {
    sweep(|xs| {
        for n in [0, 1, 32, 512, xs.len(), usize::MAX] {
            let (front, back) = xs.split_at(n.min(xs.len()));
            assert_eq!(fused! { series(xs).take(n).collect() }, front);
            assert_eq!(fused! { series(xs).skip(n).collect() }, back);
        }
    });
}

#[test]
fn step_by_keeps_its_phase_across_strips() {
    sweep(|xs| {
        for n in [1, 3, 513, usize::MAX] {
            let expected = xs.iter().copied().step_by(n).collect_vec();
            assert_eq!(fused! { series(xs).step_by(n).collect() }, expected);
        }
    });
}

#[test]
#[should_panic(expected = "step")]
fn step_by_zero_panics() {
    let step = std::hint::black_box(0);
    fused! { series(0..4).step_by(step).collect() };
}

#[test]
fn dedup_keeps_the_first_of_a_run_and_every_nan() {
    sweep(|xs| {
        let floats = xs.iter().map(|&x| [0.0, -0.0, f64::NAN, 1.0][x as usize % 4]).collect_vec();
        let got = fused! { series(&floats).dedup().map(f64::to_bits).collect() };
        assert_eq!(got, floats.iter().copied().dedup().map(f64::to_bits).collect_vec());
    });
}

#[test]
fn copied_cloned_and_map_ref() {
    sweep(|xs| {
        let words = xs.iter().map(i64::to_string).collect_vec();
        let (copies, clones, lengths) = fused! {
            let (numbers, names) = refs(xs).zip(refs(&words)).unzip();
            let owned = names.cloned();
            (numbers.copied().collect(), owned.collect(), owned.map_ref(String::len).collect())
        };
        assert_eq!(copies, xs);
        assert_eq!(clones, words);
        assert_eq!(lengths, words.iter().map(String::len).collect_vec());
    });
}

#[test]
fn inspect_sees_each_element_even_above_count() {
    sweep(|xs| {
        let seen = Calls::new();
        let count = fused! {
            series(xs)
                .inspect(|&x| {
                    seen.note(x);
                })
                .count()
        };
        assert_eq!(count, xs.len());
        assert_eq!(seen.take(), xs);
    });
}

#[test]
fn zip_of_many_gives_flat_tuples() {
    sweep(|xs| {
        let (n, bytes) = (xs.len(), xs.iter().map(|&x| x as u8).collect_vec());
        let got = fused! { zip(series(xs), series(0..n), refs(&bytes), repeat_n('a', n)).collect() };
        let expected = izip!(xs.iter().copied(), 0..n, &bytes, std::iter::repeat('a'));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn zip_methods_nest_their_pairs() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            s.zip(s).zip(s.map(|x| -x)).collect()
        };
        assert_eq!(got, xs.iter().map(|&x| ((x, x), -x)).collect_vec());
    });
}

#[test]
fn branches_of_one_filter_zip() {
    sweep(|xs| {
        let got = fused! {
            let kept = series(xs).filter(|&x| x > 0);
            kept.map(|x| x * 2).zip(kept.enumerate()).collect()
        };
        let kept = xs.iter().copied().filter(|&x| x > 0);
        assert_eq!(got, kept.enumerate().map(|(i, x)| (x * 2, (i, x))).collect_vec());
    });
}

#[test]
fn unzip_gives_two_series() {
    sweep(|xs| {
        let got = fused! {
            let (numbers, signs) = series(xs).map(|x| (x * 2, x > 0)).unzip();
            (numbers.collect(), signs.collect())
        };
        assert_eq!(got, xs.iter().map(|&x| (x * 2, x > 0)).unzip());
    });
}

#[test]
fn half_of_an_unzip_may_be_ignored() {
    sweep(|xs| {
        let got = fused! {
            let (_, values) = series(xs).enumerate().unzip();
            values.collect()
        };
        assert_eq!(got, xs);
    });
}

#[test]
fn postscan_includes_the_element_and_prescan_does_not() {
    sweep(|xs| {
        let (after, before) = fused! {
            let s = series(xs);
            (s.postscan(5, |sum, x| sum + x).collect(), s.prescan(5, |sum, x| sum + x).collect())
        };
        let mut sums = vec![5];
        for x in xs {
            sums.push(sums[sums.len() - 1] + x);
        }
        assert_eq!(after, sums[1..]);
        assert_eq!(before, sums[..xs.len()]);
    });
}

#[test]
fn running_folds_take_owned_accumulators() {
    let got = fused! {
        let letters = stream("abc".chars());
        let after = letters.postscan(String::new(), |mut word, c| {
            word.push(c);
            word
        });
        let before = letters.prescan(String::new(), |mut word, c| {
            word.push(c);
            word
        });
        before.zip(after).map(|(before, after)| format!("{before}>{after}")).collect()
    };
    assert_eq!(got, [">a", "a>ab", "ab>abc"]);
}

#[test]
fn map_accum_keeps_the_rate() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            s.map_accum(0, std::mem::replace).zip(s).collect()
        };
        assert_eq!(got, [0].iter().chain(xs).copied().zip(xs.iter().copied()).collect_vec());
    });
}

#[test]
fn gather_reads_only_the_indices_that_pass_a_guard() {
    let table = (0..=100u16).map(|i| i * i).collect_vec();
    sweep(|xs| {
        let got = fused! { series(xs).filter(|&x| x >= 0).map(|x| x as usize).gather(&table).collect() };
        assert_eq!(got, xs.iter().filter(|&&x| x >= 0).map(|&x| table[x as usize]).collect_vec());
    });
}

#[test]
fn array_windows_overlap() {
    sweep(|xs| {
        let (ones, threes) = fused! {
            let s = series(xs);
            (s.array_windows::<1>().collect(), s.array_windows::<3>().collect())
        };
        assert_eq!(ones, xs.windows(1).collect_vec());
        assert_eq!(threes, xs.windows(3).collect_vec());
    });
}

#[test]
fn array_chunks_drop_a_short_last_chunk() {
    sweep(|xs| {
        let (all, kept) = fused! {
            let s = series(xs);
            (s.array_chunks::<3>().collect(), s.filter(|&x| x > 0).array_chunks::<8>().collect())
        };
        let positive = xs.iter().copied().filter(|&x| x > 0).collect_vec();
        assert_eq!(all, xs.as_chunks::<3>().0);
        assert_eq!(kept, positive.as_chunks::<8>().0);
    });
}

#[test]
fn the_substitutes_for_iterator_methods_give_the_same_answers() {
    let xs = [3, 1, 4, 1, 5, 9, 2];
    let got = flowfuse::flow! {
        let s = series(xs);
        let chunks = s.per(runs(s.enumerate().map(|(i, _)| i / 3))).sum().collect();
        (
            chunks,
            (s.first(), s.skip(1).sum()),
            (s.take(2).sum(), s.skip(2).sum()),
            (s.skip(3).first(), s.skip(4).sum())
        )
    };
    let [mut a, mut b, mut c] = [(); 3].map(|()| xs.into_iter());
    assert_eq!(got.0, xs.chunks(3).map(|chunk| chunk.iter().sum()).collect::<Vec<i32>>());
    assert_eq!(got.1, (a.next(), a.sum()));
    assert_eq!(got.2, (b.by_ref().take(2).sum(), b.sum()));
    assert_eq!(got.3, (c.nth(3), c.sum()));
}

//! Flat flows give the sequential answer, order and ties included.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use flowfuse::{Reader, Source, Split, try_flow};
use itertools::Itertools;

use crate::support::ledger::Unique;
use crate::support::panics::assert_mentions;
use crate::{on_each_pool, sweep};

fn positive(xs: &[i64]) -> impl Iterator<Item = i64> {
    xs.iter().copied().filter(|&x| x > 0)
}

#[test]
fn filter_max() {
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let kept = series(xs).filter(|&x| x > 0);
            (kept.collect(), kept.max(), kept.sum(), kept.count(), kept.last())
        };
        assert_eq!(
            got,
            (
                positive(xs).collect(),
                positive(xs).max(),
                positive(xs).sum(),
                positive(xs).count(),
                positive(xs).last()
            )
        );
    });
}

#[test]
fn every_indexed_source_splits() {
    sweep(|xs| {
        let n = xs.len();
        let mut out = vec![0; n];
        fused! {
            #![parallel]
            zip(
                refs_mut(&mut out),
                refs(xs),
                series(xs.to_vec()),
                series(1..=n),
                generate(n, |i| i * 2),
                repeat_n(7, n),
            )
            .enumerate()
            .for_each(|(i, (slot, &a, b, c, d, e))| *slot = a * b + (i + c + d + e) as i64)
        };
        assert_eq!(out, xs.iter().zip(0..).map(|(x, i)| x * x + 4 * i + 8).collect_vec());
    });
}

#[test]
fn selectors_combine_and_gather() {
    let table = (0..=100).map(|i| i * i).collect_vec();
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            let rest = s.pack(!sel);
            (combine(sel, s.pack(sel).map(|x| x as usize).gather(&table), rest).collect(), rest.collect())
        };
        let combined = xs.iter().map(|&x| if x > 0 { x * x } else { x });
        assert_eq!(got, (combined.collect(), xs.iter().copied().filter(|&x| x <= 0).collect()));
    });
}

#[test]
fn owned_elements_keep_their_order() {
    sweep(|xs| {
        let owned = || xs.iter().copied().map(Unique::new);
        let got = fused! {
            #![parallel]
            let (yes, no) = series(owned().collect_vec()).partition(|u| *u.0 > 0);
            (yes.collect(), no.collect())
        };
        assert_eq!(got, owned().partition(|u| *u.0 > 0));
    });
}

#[test]
fn ties_fall_as_they_do_in_sequence() {
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let s = series(xs).enumerate();
            [
                s.min_by_key(|p| p.1),
                s.max_by_key(|p| p.1),
                s.min_by(|a, b| a.1.cmp(&b.1)),
                s.max_by(|a, b| a.1.cmp(&b.1)),
            ]
        };
        let least = xs.iter().copied().enumerate().min_by_key(|p| p.1);
        let most = xs.iter().copied().enumerate().max_by_key(|p| p.1);
        assert_eq!(got, [least, most, least, most]);
    });
}

#[test]
fn searches_give_the_first_hit() {
    for first in [0, 4095, 4096, 12_345, 19_999, 20_000] {
        on_each_pool(|| {
            let got = fused! {
                #![parallel]
                let s = series(0..20_000usize);
                let odd = s.filter(|x| x % 2 == 1);
                (
                    s.find(|&x| x >= first),
                    odd.position(|x| x >= first),
                    s.any(|x| x == first),
                    s.all(|x| x < first),
                    odd.first(),
                )
            };
            let hit = (first < 20_000).then_some(first);
            assert_eq!(got, (hit, hit.map(|x| x / 2), hit.is_some(), hit.is_none(), Some(1)));
        });
    }
}

#[test]
fn a_search_ends_long_before_a_huge_range_does() {
    on_each_pool(|| {
        assert_eq!(
            fused! {
                #![parallel]
                series(0..1u64 << 40).find(|&x| x > 30_000)
            },
            Some(30_001)
        )
    });
}

#[test]
fn fallible_sinks_give_the_first_error() {
    let check = |(i, x): (usize, i64)| if x < 90 { Ok(x) } else { Err(i) };
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let results = series(xs).enumerate().map(check);
            (results.try_collect(), results.try_for_each(|result| result.map(drop)))
        };
        let expected: Result<Vec<_>, _> = xs.iter().copied().enumerate().map(check).collect();
        assert_eq!(got, (expected.clone(), expected.map(drop)));
    });
}

#[test]
fn outputs_of_every_kind() {
    sweep(|xs| {
        let (mut appended, mut all, mut some) = (vec![7], vec![0; xs.len()], vec![0; xs.len()]);
        let total = AtomicI64::new(0);
        let (counts, set, ()) = fused! {
            #![parallel]
            let s = series(xs);
            let kept = s.filter(|&x| x > 0);
            kept.collect_into(&mut appended);
            (
                [s.write_to(&mut all), kept.write_to(&mut some)],
                s.collect::<BTreeSet<_>>(),
                s.for_each(|x| {
                    total.fetch_add(x, Relaxed);
                }),
            )
        };
        assert_eq!(appended, [7].into_iter().chain(positive(xs)).collect_vec());
        assert_eq!(counts, [xs.len(), positive(xs).count()]);
        assert_eq!(all, xs);
        assert_eq!(some, positive(xs).pad_using(xs.len(), |_| 0).collect_vec());
        assert_eq!(set, xs.iter().copied().collect());
        assert_eq!(total.into_inner(), xs.iter().sum::<i64>());
    });
}

#[test]
fn reductions_keep_their_operands_in_order() {
    sweep(|xs| {
        let (folded, reduced) = fused! {
            #![parallel]
            let s = series(xs);
            (
                s.fold_reduce(
                    Vec::new,
                    |mut part, x| {
                        part.push(x);
                        part
                    },
                    |a, b| [a, b].concat(),
                ),
                s.filter(|&x| x > 90).map(|x| x.to_string()).reduce(|a, b| a + &b),
            )
        };
        assert_eq!(folded, xs);
        assert_eq!(reduced.unwrap_or_default(), xs.iter().filter(|&&x| x > 90).join(""));
    });
}

#[test]
fn collect_scan_with_an_operator_that_does_not_commute() {
    /// Composes the maps `x * scale + shift`.
    fn then(f: (i64, i64), g: (i64, i64)) -> (i64, i64) {
        (f.0.wrapping_mul(g.0), f.1.wrapping_mul(g.0).wrapping_add(g.1))
    }
    fn scanned(values: impl Iterator<Item = i64>) -> Vec<(i64, i64)> {
        values
            .scan((1, 0), |all, x| {
                *all = then(*all, (x | 1, x));
                Some(*all)
            })
            .collect()
    }
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let maps = series(xs).map(|x| (x | 1, x));
            (maps.collect_scan(then), maps.filter(|f| f.1 > 0).collect_scan(then))
        };
        assert_eq!(got, (scanned(xs.iter().copied()), scanned(positive(xs))));
    });
}

#[test]
fn both_passes_run_in_parallel() {
    sweep(|xs| {
        let got = planned! {
            loops: 2, buffers: 1;
            #![parallel]
            #![passes = 2]
            let kept = series(xs).filter(|&x| x > 0);
            let total = kept.sum();
            kept.map(|x| total - x).collect()
        };
        let total: i64 = positive(xs).sum();
        assert_eq!(got, positive(xs).map(|x| total - x).collect_vec());
    });
}

#[test]
fn shape_errors_come_back_from_any_thread() {
    on_each_pool(|| {
        let (table, mut out) = (vec![0u8; 15_000], vec![0; 9_999]);
        let zipped = try_flow! {
            #![parallel]
            series(0..20_000).zip(series(&table)).count()
        };
        let gathered = try_flow! {
            #![parallel]
            series(0..20_000).gather(&table).max()
        };
        let written = try_flow! {
            #![parallel]
            series(0..20_000).filter(|x| x % 2 == 0).write_to(&mut out)
        };
        assert_mentions(zipped.unwrap_err(), &["20000", "15000"]);
        assert_mentions(gathered.unwrap_err(), &["table", "15000"]);
        assert_mentions(written.unwrap_err(), &["out", "9999"]);
    });
}

/// The squares of a range of numbers.
struct Squares(std::ops::Range<usize>);

impl Source for Squares {
    type Item = usize;
    type Reader = Self;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn reader(self) -> Self {
        self
    }
}

impl Reader for Squares {
    type Item = usize;

    fn remaining(&self) -> usize {
        self.0.len()
    }

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> usize {
        let start = self.split_front(count).0.start;
        move |i| (start + i).pow(2)
    }
}

impl Split for Squares {
    fn split_front(&mut self, count: usize) -> Self {
        self.0.start += count;
        Self(self.0.start - count..self.0.start)
    }
}

#[test]
fn a_generic_function_splits_a_source_of_the_users_own() {
    #[flowfuse::fuse(parallel)]
    fn odd(source: impl Source<Item = usize, Reader: Split>) -> Vec<usize> {
        series(source).filter(|x| x % 2 == 1).collect()
    }
    on_each_pool(|| assert_eq!(odd(Squares(0..20_000)), (1..20_000).step_by(2).map(|x| x * x).collect_vec()));
}

#[test]
fn the_best_few_keep_the_order_of_ties() {
    sweep(|xs| {
        let got = fused! {
            #![parallel]
            let s = series(xs);
            (s.k_largest(70), s.enumerate().k_smallest_by_key(300, |&(_, x)| x % 3))
        };
        let by_key = xs.iter().copied().enumerate().sorted_by_key(|&(_, x)| x % 3);
        assert_eq!(got, (xs.iter().copied().k_largest(70).collect(), by_key.take(300).collect()));
    });
}

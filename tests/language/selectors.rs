//! `mk_sel`, `pack`, `combine`, `partition` and rate labels, with the programs of "Data Flow Fusion
//! with Series Expressions in Haskell" (Lippmeier, Chakravarty, Keller and Robinson).

use itertools::Itertools;

use crate::support::sweep;

fn kept(xs: &[i64], keep: impl Fn(i64) -> bool) -> Vec<i64> {
    xs.iter().copied().filter(|&x| keep(x)).collect()
}

#[test]
fn filter_max_as_the_paper_writes_it() {
    sweep(|xs| {
        let got = fused! {
            let s1: Series<k1, i64> = series(xs);
            let s2: Series<k1, _> = s1.map(|x| x + 1);
            let flags = s2.map(|x| x > 0);
            let sel = mkSel(flags);
            let s3: Series<k2, i64> = s2.pack(sel);
            (s3.collect(), s3.fold(0, i64::max))
        };
        let positive = xs.iter().map(|x| x + 1).filter(|&x| x > 0).collect_vec();
        let largest = positive.iter().copied().fold(0, i64::max);
        assert_eq!(got, (positive, largest));
    });
}

#[test]
fn nested_filter_collects_both_levels() {
    sweep(|xs| {
        let got = fused! {
            let positive = series(xs).filter(|&x| x > 0);
            (positive.collect(), positive.filter(|&x| x < 50).collect())
        };
        assert_eq!(got, (kept(xs, |x| x > 0), kept(xs, |x| x > 0 && x < 50)));
    });
}

#[test]
fn series_packed_by_one_selector_zip() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            series(0..xs.len()).pack(sel).zip(s.pack(sel)).collect()
        };
        assert_eq!(got, xs.iter().copied().enumerate().filter(|&(_, x)| x > 0).collect_vec());
    });
}

#[test]
fn a_complement_takes_the_rest() {
    sweep(|xs| {
        let flags = xs.iter().map(|&x| x > 0).collect_vec();
        let got = fused! {
            let s = series(xs);
            let sel = mk_sel(series(&flags));
            let rest = !sel;
            s.pack(!sel).zip(s.pack(rest)).map(|(a, b)| a + b).collect()
        };
        assert_eq!(got, xs.iter().filter(|&&x| x <= 0).map(|x| x * 2).collect_vec());
    });
}

#[test]
fn combine_restores_the_order_and_the_rate() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            combine(sel, s.pack(sel).map(|x| 1000 / x), s.pack(!sel).map(|x| x * 2)).zip(s).collect()
        };
        let expected = xs.iter().map(|&x| (if x > 0 { 1000 / x } else { x * 2 }, x));
        assert_eq!(got, expected.collect_vec());
    });
}

#[test]
fn combine_by_a_complement_swaps_the_sides() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            combine(!sel, s.pack(!sel).map(|_| 'n'), s.pack(sel).map(|_| 'p')).collect()
        };
        assert_eq!(got, xs.iter().map(|&x| if x > 0 { 'p' } else { 'n' }).collect_vec());
    });
}

#[test]
fn combines_nest_and_their_sides_keep_state() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let positive = mk_sel(s.map(|x| x > 0));
            let p = s.pack(positive);
            let even = mk_sel(p.map(|x| x % 2 == 0));
            let inner = combine(even, p.pack(even).postscan(0, |sum, x| sum + x), p.pack(!even));
            let ranks = s.pack(!positive).enumerate().map(|(i, _)| -(i as i64));
            (combine(positive, inner, ranks).collect(), inner.count())
        };
        let (mut sum, mut rank) = (0, 1);
        let expected = xs.iter().map(|&x| match x {
            ..=0 => {
                rank -= 1;
                rank
            }
            _ if x % 2 == 0 => {
                sum += x;
                sum
            }
            _ => x,
        });
        assert_eq!(got, (expected.collect(), kept(xs, |x| x > 0).len()));
    });
}

#[test]
fn combine_moves_owned_elements_and_stops_early() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let sel = mk_sel(s.map(|x| x > 0));
            let words = combine(sel, s.pack(sel).map(|x| x.to_string()), s.pack(!sel).map(|_| String::new()));
            words.take(40).collect()
        };
        let expected = xs.iter().map(|&x| if x > 0 { x.to_string() } else { String::new() });
        assert_eq!(got, expected.take(40).collect_vec());
    });
}

#[test]
fn partition_gives_two_series() {
    sweep(|xs| {
        let got = fused! {
            let (yes, no) = series(xs).partition(|&x| x > 0);
            (yes.collect(), no.collect())
        };
        assert_eq!(got, xs.iter().partition(|&&x| x > 0));
    });
}

#[test]
fn partitions_nest() {
    sweep(|xs| {
        let got = fused! {
            let (positive, rest) = series(xs).partition(|&x| x > 0);
            let (even, odd) = positive.partition(|x| x % 2 == 0);
            let (_, negative) = rest.partition(|&x| x == 0);
            (even.collect(), odd.sum(), negative.count(), rest.first())
        };
        let even = kept(xs, |x| x > 0 && x % 2 == 0);
        let odd = kept(xs, |x| x > 0 && x % 2 != 0).iter().sum();
        let first = xs.iter().copied().find(|&x| x <= 0);
        assert_eq!(got, (even, odd, kept(xs, |x| x < 0).len(), first));
    });
}

#[test]
fn quickhull_step_keeps_the_points_above_and_the_farthest() {
    let height = |(x, y): (f64, f64)| y - 0.25 * x;
    sweep(|xs| {
        let points = xs.iter().enumerate().map(|(i, &y)| ((i % 7) as f64, y as f64)).collect_vec();
        let got = fused! {
            let above = series(&points).map(|p| (p, height(p))).filter(|&(_, h)| h > 0.0);
            (above.map(|(p, _)| p).collect(), above.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(p, _)| p))
        };
        let above = points.iter().copied().filter(|&p| height(p) > 0.0).collect_vec();
        let farthest = above.iter().copied().max_by(|&a, &b| height(a).total_cmp(&height(b)));
        assert_eq!(got, (above, farthest));
    });
}

#[test]
fn a_label_fixes_the_element_type() {
    let total = fused! {
        let bytes: Series<k, u8> = series(0..4);
        bytes.sum()
    };
    assert_eq!(total.to_le_bytes(), [6]);
}

#[test]
fn one_label_puts_two_sources_in_one_loop() {
    let got = fused! {
        let a: Series<k, _> = series(0..3);
        let b: Series<k, _> = series(10..13);
        (a.sum(), b.sum())
    };
    assert_eq!(got, (3, 33));
}

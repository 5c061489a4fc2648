//! Who clones, who borrows and who gets the move.

use std::rc::Rc;

use itertools::Itertools;

use crate::support::ledger::{Ledger, Unique};
use crate::support::{at_each_level, sweep};

#[test]
fn one_consumer_needs_no_clone() {
    sweep(|xs| {
        let got = fused! {
            series(xs).map(|x| Unique::new(x / 9)).filter(|u| *u.0 > 0).dedup().skip(1).enumerate().collect()
        };
        let uniques = xs.iter().map(|x| Unique::new(x / 9));
        assert_eq!(got, uniques.filter(|u| *u.0 > 0).dedup().skip(1).enumerate().collect_vec());
    });
}

#[test]
fn borrowers_need_no_clone_before_or_after_the_owner() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs).map(Unique::new);
            (s.count(), s.collect(), s.map_ref(|u| *u.0).sum(), s.filter(|u| *u.0 > 0).count())
        };
        let all = xs.iter().copied().map(Unique::new).collect();
        assert_eq!(got, (xs.len(), all, xs.iter().sum(), xs.iter().filter(|&&x| x > 0).count()));
    });
}

#[test]
fn partition_and_unzip_need_no_clone() {
    sweep(|xs| {
        let (yes, no, negated) = fused! {
            let (plain, negated) = series(xs).map(|x| (Unique::new(x), Unique::new(-x))).unzip();
            let (yes, no) = plain.partition(|u| *u.0 > 0);
            (yes.collect(), no.collect(), negated.max())
        };
        assert_eq!((yes, no), xs.iter().copied().map(Unique::new).partition(|u| *u.0 > 0));
        assert_eq!(negated, xs.iter().map(|x| Unique::new(-x)).max());
    });
}

#[test]
fn complementary_packs_need_no_clone() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs).map(Unique::new);
            let sel = mk_sel(s.map_ref(|u| *u.0 > 0));
            combine(sel, s.pack(sel), s.pack(!sel).map(|u| Unique::new(-*u.0))).collect()
        };
        assert_eq!(got, xs.iter().map(|x| Unique::new(x.abs())).collect_vec());
    });
}

#[test]
fn array_chunks_need_no_clone() {
    let got = fused! { series(0..5).map(Unique::new).array_chunks::<2>().collect() };
    assert_eq!(got, [[0, 1].map(Unique::new), [2, 3].map(Unique::new)]);
}

#[test]
fn the_last_consumer_gets_the_move() {
    let boxes = (0..100).map(Box::new).collect_vec();
    let addresses = |boxes: &[Box<i32>]| boxes.iter().map(|b| &raw const **b).collect_vec();
    let originals = addresses(&boxes);
    let (first, last) = fused! {
        let s = series(boxes);
        (s.collect(), s.collect())
    };
    assert_eq!(first, last);
    assert_eq!(addresses(&last), originals);
}

#[test]
fn each_consumer_but_one_costs_one_clone() {
    at_each_level(|| {
        let ledger = Ledger::default();
        let got = fused! {
            let s = series(ledger.make_many(100));
            (s.collect().len(), s.map(|t| t.value).sum(), s.count(), s.last().map(|t| t.value))
        };
        assert_eq!(got, (100, 4950, 100, Some(99)));
        assert_eq!(ledger.clones(), 200);
        ledger.assert_balanced();
    });
}

#[test]
fn elements_need_not_be_send() {
    let shared = Rc::new(3);
    let got = fused! { series(0..50).map(|x| (x, Rc::clone(&shared))).filter(|(x, _)| x % 2 == 0).collect() };
    assert_eq!((got.len(), Rc::strong_count(&shared)), (25, 26));
}

#[test]
fn mutable_references_pass_through_guards_and_outlive_the_flow() {
    sweep(|xs| {
        let mut ys = xs.to_vec();
        let (positive, count) = fused! {
            let s = refs_mut(&mut ys);
            (s.filter(|y| **y > 0).collect(), s.count())
        };
        for y in positive {
            *y = 0;
        }
        assert_eq!(count, xs.len());
        assert_eq!(ys, xs.iter().map(|&x| x.min(0)).collect_vec());
    });
}

#[test]
fn results_borrow_from_the_source() {
    fn longest_and_initials(words: &[String]) -> (Option<&String>, Vec<&str>) {
        fused! {
            let s = refs(words);
            (s.max_by_key(|word| word.len()), s.map(|word| &word[..1]).collect())
        }
    }
    let words = ["one", "three", "six"].map(String::from);
    assert_eq!(longest_and_initials(&words), (Some(&words[1]), vec!["o", "t", "s"]));
}

#[test]
fn a_half_that_two_passes_read_needs_no_clone_of_the_other_half() {
    struct Unique;
    let joined = flowfuse::flow! {
        #![passes = 2]
        let (_, numbers) = generate(4, |_| Unique).zip_shortest(series(1..9)).unzip();
        let total = numbers.sum();
        numbers.map(|x| x * total).collect()
    };
    let mapped = flowfuse::flow! {
        #![passes = 2]
        let (_, numbers) = series(1..5).map(|x| (Unique, x)).unzip();
        let total = numbers.sum();
        numbers.map(|x| x * total).collect()
    };
    assert_eq!((joined, mapped), (vec![10, 20, 30, 40], vec![10, 20, 30, 40]));
}

//! An inner pipeline above a join is an iterator if it borrows nothing, and a coroutine if it may.

use crate::support::at_each_level;

fn uses_a_feeder(plan: &str) -> bool {
    plan.contains("feeder")
}

#[test]
fn one_that_owns_what_it_uses_is_an_iterator() {
    macro_rules! pairs {
        ($entry:ident) => {
            flowfuse::$entry! {
                let products = series(1..4)
                    .flat_map(|x| series(0..x).filter(|y| y % 2 == 0).map(|y| x * 10 + y));
                products.zip_shortest(stream(0..)).collect()
            }
        };
    }
    assert_eq!(pairs!(flow), [(10, 0), (20, 1), (30, 2), (32, 3)]);
    assert!(!uses_a_feeder(pairs!(explain)));
}

#[test]
fn one_that_changes_an_outer_variable_changes_that_variable() {
    let mut calls = 0;
    let pairs = fused! {
        let products = series(1..4).flat_map(|x| {
            series(0..x).map(|y| {
                calls += 1;
                x * 10 + y
            })
        });
        series(0..4).zip_shortest(products).collect()
    };
    assert_eq!((pairs, calls), (vec![(0, 10), (1, 20), (2, 21), (3, 30)], 4));
}

#[test]
fn two_workers_share_one_local() {
    let numbered = fused! {
        let counts = series(1..3).flat_map(|x| {
            let seen = std::cell::Cell::new(x);
            series(0..2).inspect(|_| seen.set(seen.get() + 10)).map(|_| seen.get())
        });
        counts.chain(series([0])).collect()
    };
    assert_eq!(numbered, [11, 21, 12, 22, 0]);
}

#[test]
fn one_that_borrows_its_element() {
    let rows = vec![vec![1, 5], vec![], vec![7]];
    assert_eq!(
        fused! { series(rows).flat_map(|row| series(&row)).merge(series([2, 6])).collect() },
        [1, 2, 5, 6, 7]
    );
}

#[test]
fn a_chain_of_bare_sources_of_different_kinds() {
    let (front, back): (Vec<i64>, Vec<i64>) = ((0..700).collect(), (2000..2900).collect());
    let all = || front.iter().copied().chain(700..1300).chain(back.iter().copied());
    at_each_level(|| {
        let got = fused! {
            let joined = series(&front).chain(series(700..1300)).chain(series(back.clone())).enumerate();
            (joined.filter(|pair| pair.1 % 3 == 0).collect(), joined.max_by_key(|pair| pair.1 % 1000))
        };
        let kept: Vec<(usize, i64)> = all().enumerate().filter(|pair| pair.1 % 3 == 0).collect();
        assert_eq!(got, (kept, all().enumerate().max_by_key(|pair| pair.1 % 1000)));
    });
}

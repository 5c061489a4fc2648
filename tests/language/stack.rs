//! Stack use is bounded, whatever the size of an element and in recursion.

use itertools::Itertools;

use crate::support::at_each_level;

type Page = [u8; 65536];

fn pages() -> Vec<Page> {
    (0..70).map(|i| [i; 65536]).collect()
}

/// Runs `check` at each level, on a thread with a stack of 2 MiB.
fn on_a_small_stack(check: impl Fn() + Sync) {
    at_each_level(|| {
        std::thread::scope(|scope| {
            std::thread::Builder::new().stack_size(2 << 20).spawn_scoped(scope, &check).unwrap();
        });
    });
}

#[test]
fn huge_elements_pass_a_guard() {
    let pages = pages();
    let expected = (pages.iter().copied().step_by(2).collect_vec(), (0..70).step_by(2).sum());
    on_a_small_stack(|| {
        let got = fused! {
            let even = series(&pages).filter(|page| page[0] % 2 == 0);
            (even.collect(), even.map_ref(|page| usize::from(page[65535])).sum())
        };
        assert!(got == expected);
    });
}

#[test]
fn huge_elements_come_from_a_worker() {
    let pages = pages();
    on_a_small_stack(|| {
        assert!(
            fused! { series(0..70).map(|i| [i; 65536]).filter(|page| page[0] > 1).collect() } == pages[2..]
        );
    });
}

#[test]
fn dedup_holds_a_huge_element() {
    let pages = pages();
    on_a_small_stack(|| assert_eq!(fused! { series(&pages).dedup().count() }, 70));
}

#[test]
fn max_holds_a_huge_element() {
    let pages = pages();
    on_a_small_stack(|| assert_eq!(fused! { series(&pages).max().map(|page| page[0]) }, Some(69)));
}

#[test]
fn a_reassociated_reduce_holds_huge_elements() {
    let pages = pages();
    on_a_small_stack(|| {
        assert_eq!(
            fused! {
                #![reassociate]
                // What a debug build compiles when it has no `debug-strips`.
                #![scalar]
                series(&pages).reduce(|_, b| b).map(|page| page[0])
            },
            Some(69)
        );
    });
}

#[test]
fn a_flow_recurses_deeply() {
    /// Recurses once an element, when the input falls.
    fn sort(xs: &[i64]) -> Vec<i64> {
        let [pivot, rest @ ..] = xs else { return Vec::new() };
        let (below, above) = fused! {
            let (below, above) = series(rest).partition(|x| x < pivot);
            (below.collect(), above.collect())
        };
        [sort(&below), vec![*pivot], sort(&above)].concat()
    }
    let falling = (0..400).rev().collect_vec();
    on_a_small_stack(|| assert_eq!(sort(&falling), (0..400).collect_vec()));
}

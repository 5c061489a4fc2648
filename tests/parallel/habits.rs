//! Tests of order, collections that stop, and totals of references, across the ends of tasks.

use std::collections::{BTreeSet, VecDeque};

use flowfuse::flow;
use itertools::Itertools;

use crate::{on_each_pool, sweep};

#[test]
fn one_element_out_of_place_is_found() {
    for place in [usize::MAX, 0, 4095, 4096, 4097, 8192, 21_000] {
        let xs = &Vec::from_iter((0..21_001).map(|at| if at == place { -1 } else { at as i64 }));
        on_each_pool(|| {
            let got = flow! {
                #![parallel]
                #![grain = 4096]
                let s = series(xs);
                (
                    s.is_sorted(),
                    s.is_sorted_by(|a, b| a < b),
                    s.map(|x| x < 0).all_equal(),
                    s.rposition(|x| x < 0)
                )
            };
            let (is_sorted, last) = (xs.is_sorted(), xs.iter().rposition(|&x| x < 0));
            assert_eq!(got, (is_sorted, is_sorted, last.is_none(), last));
            assert_eq!(flow! { #![parallel] series(xs).rposition(|x| x < 0) }, last);
        });
    }
}

#[test]
fn answers_are_those_of_iterators() {
    type Checked = Result<Vec<i64>, i64>;
    sweep(|xs| {
        let check = |&x: &i64| if x > 98 { Err(x) } else { Ok(x) };
        let got = flow! {
            #![parallel]
            let s = refs(xs);
            let (passed, failed) = s.partition_map(check);
            let set: Result<BTreeSet<_>, _> = s.map(check).collect();
            let sums = s.group_by_index(1, |_| 0).sum().collect();
            (
                s.minmax(),
                s.sum(),
                sums,
                set,
                s.map(check).collect::<Checked>(),
                (passed.collect_vec(), failed.collect())
            )
        };
        let (checked, total) = (xs.iter().map(check), xs.iter().sum());
        let (set, all) = (checked.clone().collect(), checked.clone().collect());
        assert_eq!(
            got,
            (xs.iter().minmax().into_option(), total, vec![total], set, all, checked.partition_result())
        );
    });
}

#[test]
fn a_deque_is_split_across_its_seam() {
    sweep(|xs| {
        let mut deque = VecDeque::from_iter(xs.iter().copied());
        deque.rotate_left(xs.len() / 3);
        assert_eq!(deque, flow! { #![parallel] series(&deque).collect() });
    });
}

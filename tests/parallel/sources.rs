//! `flowfuse::generate` gives the same elements on any number of threads.

use std::rc::Rc;

use flowfuse::flow;
use itertools::Itertools;

use crate::on_each_pool;
use crate::support::panics::{assert_fails, fail_if};

fn counter() -> impl FnMut(usize) -> usize + Clone {
    let mut count = 0;
    move |_| {
        count += 1;
        count
    }
}

#[test]
fn a_function_with_state_is_called_in_order() {
    on_each_pool(|| {
        for length in crate::LENGTHS {
            let got = fused! { #![parallel] series(flowfuse::generate(length, counter())).collect() };
            assert_eq!(got, (1..=length).collect_vec());
        }
    });
}

#[test]
fn its_elements_need_not_be_send() {
    on_each_pool(|| {
        let mut next = counter();
        let got = flow! {
            #![parallel]
            series(flowfuse::generate(20_000, move |i| Rc::new(next(i)))).map(|x| *x).max()
        };
        assert_eq!(got, Some(20_000));
    });
}

#[test]
fn its_elements_keep_their_place_when_a_segment_is_left_early() {
    on_each_pool(|| {
        let got = flow! {
            #![parallel]
            series(flowfuse::generate(20_000, counter())).per(segments(repeat_n(4, 5000))).first().collect()
        };
        assert_eq!(got, (1..20_000).step_by(4).map(Some).collect_vec());
    });
}

#[test]
fn its_panic_counts_only_before_an_exit() {
    let search = |wanted: usize| {
        let mut next = counter();
        let source = flowfuse::generate(20_000, move |i| {
            fail_if(i > 5000);
            next(i)
        });
        flow! { #![parallel] series(source).position(|x| x == wanted) }
    };
    on_each_pool(|| {
        assert_eq!(search(5001), Some(5000));
        assert_fails(|| search(5002));
    });
}

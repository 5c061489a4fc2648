//! Streams and inner iterators that run their loop by their own `fold`.

use crate::support::panics::assert_mentions;
use crate::support::sweep;
use flowfuse::{explain, flow};
use itertools::Itertools;
use std::cell::Cell;

#[test]
fn adapters_of_std_give_their_elements_in_order() {
    let hash = |total: i64, x: i64| total.wrapping_mul(31) ^ x;
    sweep(|xs| {
        let chained = || xs.iter().chain(xs.iter().rev().step_by(3)).copied();
        let got = fused! {
            let s = stream(chained());
            (s.fold(0, hash), s.filter(|x| x & 1 == 1).count(), s.max(), s.dedup().count())
        };
        let odd = chained().filter(|x| x & 1 == 1).count();
        assert_eq!(got, (chained().fold(0, hash), odd, chained().max(), chained().dedup().count()));
    });
}

#[test]
fn so_do_the_inner_iterators_of_a_flatten() {
    let hash = |total: i64, x: &i64| total.wrapping_mul(31) ^ x;
    sweep(|xs| {
        let rows = Vec::from_iter([3, 40].into_iter().flat_map(|width| xs.chunks(width)));
        let all = || rows.iter().copied().flatten();
        let got = fused! { let s = series(&rows).flatten(); (s.fold(0, hash), s.min()) };
        assert_eq!(got, (all().fold(0, hash), all().min()));
    });
}

#[test]
fn a_stream_is_not_asked_again_once_it_has_ended() {
    let calls = Cell::new(0);
    let resuming =
        std::iter::from_fn(|| Some(calls.replace(calls.get() + 1)).filter(|call| call % 100 != 99));
    assert_eq!(flow! { stream(resuming).count() }, 99);
    assert_eq!(calls.get(), 100);
}

#[test]
fn only_a_loop_that_nothing_ends_early_is_folded() {
    assert_mentions(explain! { stream(a.chain(b)).map(f).sum() }, &["own `fold`, with the widest vectors"]);
    assert_mentions(explain! { stream(a.step_by(2)).map(f).sum() }, &["own `fold`\n"]);
    assert!(!explain! { stream(a.chain(b)).any(f) }.contains("own `fold`"));
}

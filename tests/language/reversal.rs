//! `rev`: its answers, the order in which workers see elements, and when it takes a pass.

use crate::support::{Calls, sweep};
use flowfuse::flow;
use itertools::Itertools;

same_as_iterator! {
    reversed { .rev().collect::<Vec<_>>() }
    twice { .rev().map(|x| x ^ 1).rev().collect::<Vec<_>>() }
    through_guards {
        .map(|x| x / 2)
        .filter(|x| x % 3 != 0)
        .filter_map(|x| (x > 0).then_some(x))
        .rev()
        .collect::<Vec<_>>()
    }
    above_positions { .rev().skip(3).step_by(2).enumerate().take(300).collect::<Vec<_>>() }
    into_a_search { .rev().position(|x| x & 127 == 5) }
}

#[test]
fn every_kind_of_source_is_read_from_its_end() {
    sweep(|xs| {
        let (back, n) = (xs.iter().copied().rev().collect_vec(), xs.len());
        assert_eq!(fused! { refs(xs).rev().copied().collect() }, back);
        assert_eq!(fused! { series(xs.to_vec()).rev().collect() }, back);
        assert_eq!(fused! { generate(n, |i| xs[i]).rev().collect() }, back);
        assert_eq!(fused! { series(flowfuse::generate(n, |i| xs[i])).rev().collect() }, back);
        assert_eq!(fused! { series(xs.chunks(1)).rev().map(|one| one[0]).collect() }, back);
        assert_eq!(fused! { repeat_n(7, n).rev().collect() }, vec![7; n]);
        let mut copy = vec![0; n];
        fused! { refs_mut(&mut copy).rev().zip(series(xs)).for_each(|(slot, x)| *slot = x) };
        assert_eq!(copy, back);
        let pairs = flow! { #![parallel] #![grain = 1] series(xs).zip(series(0..n)).rev().collect() };
        assert_eq!(pairs, xs.iter().copied().zip(0..n).rev().collect_vec());
        assert_eq!(flow! { #![parallel] #![grain = 1] series(xs.to_vec()).rev().collect() }, back);
    });
    assert_eq!(flow! { series([1, 2, 3]).rev().collect() }, [3, 2, 1]);
    assert_eq!(flow! { series('a'..='c').rev().collect::<String>() }, "cba");
}

#[test]
fn workers_above_it_run_backwards_and_stop_with_it() {
    let calls = Calls::new();
    assert_eq!(fused! { series(0..100).map(|x| calls.note(x)).rev().find(|x| x % 7 == 6) }, Some(97));
    assert_eq!(calls.take(), [99, 98, 97]);
}

#[test]
fn consumers_that_all_read_backwards_share_a_loop() {
    let found = fused! { let s = series(1..5); (s.rev().collect(), s.map(|x| x * 2).rev().first()) };
    assert_eq!(found, (vec![4, 3, 2, 1], Some(8)));
}

#[test]
fn beside_a_forward_consumer_it_reads_the_source_again() {
    sweep(|xs| {
        let mirrored =
            planned! { loops: 1, buffers: 0; #![passes = 2] let s = series(xs); s.zip(s.rev()).collect() };
        assert_eq!(mirrored, xs.iter().copied().zip(xs.iter().copied().rev()).collect_vec());
        let both = flow! {
            #![passes = 2]
            let s = series(xs.to_vec());
            (s.collect(), s.map(|x| !x).rev().collect())
        };
        assert_eq!(both, (xs.to_vec(), xs.iter().map(|x| !x).rev().collect_vec()));
    });
}

#[test]
fn below_a_state_or_a_stream_it_reads_a_buffer() {
    sweep(|xs| {
        let numbered =
            planned! { loops: 2, buffers: 1; #![passes = 2] series(xs).enumerate().rev().take(40).collect() };
        assert_eq!(numbered, xs.iter().copied().enumerate().rev().take(40).collect_vec());
        let odd = flow! {
            #![passes = 2]
            stream(xs.iter().filter(|&x| x % 2 != 0)).copied().rev().rev().rev().collect()
        };
        assert_eq!(odd, xs.iter().copied().filter(|x| x % 2 != 0).rev().collect_vec());
    });
    let names = flow! { #![passes = 2] stream(["a", "b"].map(String::from)).rev().collect() };
    assert_eq!(names, ["b", "a"]);
}

#[test]
fn below_an_early_exit_it_starts_from_the_last_element_that_passed() {
    sweep(|xs| {
        let first = flow! { #![passes = 2] series(xs).take(5).rev().collect() };
        assert_eq!(first, xs.iter().copied().take(5).rev().collect_vec());
        let before = flow! { #![passes = 2] refs(xs).take_while(|&x| x % 9 != 0).copied().rev().collect() };
        let mut expected = xs.iter().copied().take_while(|x| x % 9 != 0).collect_vec();
        expected.reverse();
        assert_eq!(before, expected);
    });
}

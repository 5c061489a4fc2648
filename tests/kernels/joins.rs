//! A join or a process that never has to wait for the end of a parameter.

use flowfuse::{Input, Output, kernel};

#[flowfuse::process]
fn twice<T: Clone>(input: Input<T>, output: Output<T>) {
    while let Some(x) = input.pull() {
        output.push(x.clone());
        output.push(x);
    }
}

same_as_flow! { check_cuts, s;
    against_its_own_tail { s.zip_shortest(s.skip(1)).map(|(a, b)| b - a).collect() }
    with_a_shorter_source { (s.zip_shortest(series(0..1000)).collect(), s.sum()) }
    with_an_endless_stream { stream(0..).zip_shortest(s).map(|(i, x): (i64, i64)| i * x).sum() }
    between_two_sources { series([1, 2]).chain(s.dedup()).chain(series([3])).collect() }
    merged_with_a_source { s.map(i64::abs).running_sum().merge(series(0..500)).dedup().collect() }
    a_set_that_ends_early { s.enumerate().map(|(i, _)| i * 2).intersection(series(0..700)).count() }
    processes [operators(twice)] { (s.twice().skip(1).twice().collect(), s.count()) }
    segments_into_a_process [operators(twice)] {
        (s.chunks(50).dedup().concat().twice().take(1000).collect(), s.max())
    }
    inner_pipelines_above_a_join {
        s.flat_map(|x| series(0..x % 4).map(|i| i + x)).chain(series([0])).collect()
    }
}

#[test]
fn two_parameters_can_meet_in_a_join_that_keeps_step() {
    let mut pairs = kernel!(|a: Series<u8>, b: Series<char>| a.skip(1).zip_shortest(b).collect());
    pairs.feed((&[1], &['a']));
    pairs.feed((&[2, 3], &['b', 'c']));
    assert_eq!(pairs.finish(), [(2, 'a'), (3, 'b')]);
}

#[test]
fn a_join_that_has_ended_is_done() {
    let mut pairs = kernel!(|s: Series<u8>| series(0..2).zip_shortest(s).collect());
    pairs.feed(&[7]);
    assert!(!pairs.is_done());
    pairs.feed(&[8]);
    assert!(pairs.is_done());
    assert_eq!(pairs.finish(), [(0, 7), (1, 8)]);
}

//! Operators that users define with `#[process]`, here and in another crate.

use flowfuse::{Input, Output, process};
use itertools::Itertools;

use crate::support::inputs::{rows, segment_lengths, strict};
use crate::support::ledger::{Ledger, Unique};
use crate::support::panics::{assert_fails, fail_if};
use crate::support::{Calls, sweep, sweep_sorted_pairs};

/// Deals elements to two outputs, `hand` at a time.
#[process]
fn deal<T>(cards: Input<T>, hand: usize, left: Output<T>, right: Output<T>) {
    'cards: loop {
        for turn in 0..2 * hand {
            match cards.pull() {
                Some(card) if turn < hand => left.push(card),
                Some(card) => right.push(card),
                None => break 'cards,
            }
        }
    }
}

/// The sum of each `size` elements, and of what is left over.
#[process]
fn batch_sums(input: Input<i64>, size: usize, output: Output<i64>) {
    let mut batch = Vec::new();
    while let Some(x) = input.pull() {
        batch.push(x);
        if batch.len() < size {
            continue;
        }
        output.push(batch.drain(..).sum());
    }
    if !batch.is_empty() {
        output.push(batch.iter().sum());
    }
}

#[process]
fn until_positive(input: Input<i64>, output: Output<i64>) {
    while let Some(x) = input.pull() {
        if x > 0 {
            return;
        }
        output.push(x);
    }
}

fn plain_alt2(xs: &[i64], ys: &[i64]) -> Vec<i64> {
    xs.chunks_exact(2).zip(ys.chunks_exact(2)).flat_map(|(a, b)| [a, b].concat()).collect()
}

#[test]
fn group_in_call_form_and_method_form() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            #![operators(paper_operators::group)]
            let a = series(xs);
            (group(a).collect(), a.merge(series(ys)).group().collect())
        };
        assert_eq!(
            got,
            (xs.iter().copied().dedup().collect(), xs.iter().merge(ys).copied().dedup().collect())
        );
    });
}

#[test]
fn alt2_alone() {
    sweep_sorted_pairs(|xs, ys| {
        let got = fused! {
            #![operators(paper_operators::alt2)]
            stream(strict(xs)).alt2(series(ys)).collect()
        };
        assert_eq!(got, plain_alt2(xs, ys));
    });
}

/// Fusing the two `alt2` first deadlocks, so this needs another order.
#[test]
fn alternates() {
    sweep_sorted_pairs(|xs, ys| {
        let zs = xs.iter().map(|x| -x).collect_vec();
        let got = fused! {
            #![operators(paper_operators::alt2)]
            let b = series(ys);
            let s1 = alt2(series(xs), b);
            let s2 = alt2(b, series(&zs));
            s1.zip_shortest(s2).collect()
        };
        assert_eq!(got, plain_alt2(xs, ys).into_iter().zip(plain_alt2(ys, &zs)).collect_vec());
    });
}

#[test]
fn loop_p_maps_filters_and_folds_by_segment() {
    sweep(|xs| {
        let lengths = segment_lengths(xs.len());
        let got = fused! {
            #![operators(paper_operators::loop_p)]
            let (mapped, sums, last) = loop_p(
                series(xs),
                series(&lengths),
                |x, (sum, count)| ((x > 0).then_some(x * 2), (sum + x, count + 1)),
                |(_, count)| (0, count),
                |&(sum, _)| sum != 0,
                (0, 0),
            );
            (mapped.collect(), sums.map(|(sum, _)| sum).collect(), last.collect())
        };
        let mapped = xs.iter().filter(|&&x| x > 0).map(|x| x * 2).collect();
        let sums = rows(xs, &lengths)
            .into_iter()
            .map(|row| row.iter().sum::<i64>())
            .filter(|&sum| sum != 0)
            .collect();
        assert_eq!(got, (mapped, sums, vec![(0, xs.len())]));
    });
}

#[test]
fn a_process_uses_the_private_items_of_its_own_module() {
    let got = fused! {
        #![operators(paper_operators::digits::digits)]
        series(&[120, 0, 7]).digits().collect()
    };
    assert_eq!(got, [0, 2, 1, 7]);
}

#[test]
fn an_operator_may_be_imported_or_renamed() {
    use paper_operators::{group, group as uniq};
    let got = fused! {
        #![operators(group, uniq)]
        series(&[1, 1, 2, 3, 3, 4]).group().map(|x| x / 2).uniq().collect()
    };
    assert_eq!(got, [0, 1, 2]);
}

#[test]
fn two_outputs_move_elements_without_clone() {
    sweep(|xs| {
        let got = fused! {
            #![operators(deal)]
            let (left, right) = series(xs).map(Unique::new).deal(3);
            (left.collect(), right.take(40).collect())
        };
        let hands = |first| xs.chunks(3).skip(first).step_by(2).flatten().map(|&x| Unique::new(x));
        assert_eq!(got, (hands(0).collect(), hands(1).take(40).collect()));
    });
}

#[test]
fn an_output_may_be_ignored() {
    let got = fused! {
        #![operators(deal)]
        let (_, right) = deal(stream(0..), 2);
        right.take(3).collect()
    };
    assert_eq!(got, [2, 3, 6]);
}

#[test]
fn a_process_may_push_after_its_input_has_ended() {
    sweep(|xs| {
        let got = fused! {
            #![operators(batch_sums)]
            stream(strict(xs)).batch_sums(7).batch_sums(2).collect()
        };
        assert_eq!(got, xs.chunks(14).map(|batch| batch.iter().sum::<i64>()).collect_vec());
    });
}

#[test]
fn a_process_that_returns_stops_its_own_branch_alone() {
    sweep(|xs| {
        let calls = Calls::new();
        let got = fused! {
            #![operators(until_positive)]
            let s = series(xs);
            (s.map(|x| calls.note(x)).until_positive().collect(), s.count())
        };
        assert_eq!(got, (xs.iter().copied().take_while(|&x| x <= 0).collect(), xs.len()));
        assert_eq!(calls.take(), xs.iter().copied().take_while_inclusive(|&x| x <= 0).collect_vec());
    });
}

#[test]
fn a_process_runs_inside_an_inner_pipeline() {
    let got = fused! {
        #![operators(batch_sums)]
        series(2..5).flat_map(|n| series(0..n).batch_sums(2)).collect()
    };
    assert_eq!(got, [1, 1, 2, 1, 5]);
}

#[test]
fn fuse_takes_operators() {
    #[flowfuse::fuse(operators(paper_operators::group))]
    fn distinct(words: &[&str]) -> usize {
        series(words).group().count()
    }
    assert_eq!(distinct(&["a", "a", "b", "a"]), 3);
}

#[test]
fn what_a_process_holds_is_dropped_once_on_a_panic() {
    for at in 0..8 {
        let ledger = Ledger::default();
        assert_fails(|| {
            fused! {
                #![operators(paper_operators::alt2, paper_operators::group)]
                let checked = series(ledger.make_many(20)).inspect(|t| fail_if(t.value == at));
                alt2(series(ledger.make_many(20)), checked).group().collect()
            }
        });
        ledger.assert_balanced();
    }
}

#[test]
fn a_process_with_no_input_is_a_source() {
    #[process]
    fn fibonacci(output: Output<u64>) {
        let (mut a, mut b) = (0, 1);
        loop {
            output.push(a);
            (a, b) = (b, a + b);
        }
    }
    let got = fused! {
        #![operators(fibonacci)]
        fibonacci().take_while(|&x| x < 10).collect()
    };
    assert_eq!(got, [0, 1, 1, 2, 3, 5, 8]);
}

//! Elements that go to different passes, and need no `Clone` for that.

use itertools::Itertools;

use crate::support::sweep;

/// An element that is not `Clone`.
#[derive(Debug, PartialEq)]
struct Token(usize);

#[test]
fn the_sides_of_a_partition_go_to_different_passes_without_clone() {
    let (evens, odds) = flowfuse::flow! {
        #![passes = 2]
        let (evens, odds) = series(Vec::from_iter((0..9).map(Token))).partition(|token| token.0 % 2 == 0);
        let evens = evens.collect();
        let count = evens.len();
        (evens, odds.filter(|token| token.0 >= count).collect())
    };
    assert_eq!((evens, odds), ([0, 2, 4, 6, 8].map(Token).into(), vec![Token(5), Token(7)]));
}

#[test]
fn the_halves_of_an_unzip_go_to_different_passes_without_clone() {
    let (left, right) = flowfuse::flow! {
        #![passes = 2]
        let (left, right) = generate(3, Token).zip(stream((1..4).map(Token))).unzip();
        let left = left.collect();
        let count = left.len();
        (left, right.filter(|token| token.0 < count).collect())
    };
    assert_eq!((left, right), ([0, 1, 2].map(Token).into(), vec![Token(1), Token(2)]));
}

#[test]
fn a_source_that_a_later_pass_takes_is_borrowed_under_a_guard() {
    sweep(|xs| {
        let (halves, shifted) = flowfuse::flow! {
            #![passes = 2]
            let all = series(xs);
            let halves = all.filter(|x| x % 2 == 0).map_ref(|x| x / 2).collect();
            let count = halves.len() as i64;
            (halves, all.map(|x| x ^ count).collect())
        };
        assert_eq!(halves, xs.iter().filter(|&x| x % 2 == 0).map(|x| x / 2).collect_vec());
        assert_eq!(shifted, xs.iter().map(|x| x ^ halves.len() as i64).collect_vec());
    });
}

#[test]
fn a_pass_that_counts_what_a_view_sifts_needs_no_clone() {
    let (count, last) = flowfuse::flow! {
        #![passes = 2]
        let all = series(0..9usize);
        let rows = all.per(runs(all.map(|x| x / 3)));
        let tokens = rows.filter_map(|x| (x % 2 == 0).then_some(Token(x))).concat();
        let count = tokens.count();
        (count, tokens.filter(|token| token.0 < count).last())
    };
    assert_eq!((count, last), (5, Some(Token(4))));
}

#[test]
fn one_half_of_a_zip_goes_to_two_passes_without_a_clone_of_the_other() {
    let shares = flowfuse::flow! {
        #![passes = 2]
        let (_tokens, numbers) = generate(3, Token).zip(series([1, 2, 3])).unzip();
        let total = numbers.sum();
        numbers.map(|x| x * 60 / total).collect()
    };
    assert_eq!(shares, [10, 20, 30]);
}

#[test]
fn a_view_with_an_early_exit_stores_no_element_that_only_gives_a_place() {
    let shifted = flowfuse::flow! {
        #![passes = 2]
        let rows = series(0..8).per(offsets(&[0, 5, 8])).map(Token);
        let numbers = rows.step_by(2).take_while(|token| token.0 != 4).map(|token| token.0).concat();
        let total = numbers.sum();
        numbers.map(|x| x + total).collect()
    };
    assert_eq!(shifted, [14, 16, 19, 21]);
}

//! `collect` into an `Option` or a `Result`, and into the type that a `let` or a function names.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::num::ParseIntError;

use flowfuse::{flow, fuse};

use crate::support::{Calls, sweep};

type Checked = Result<Box<[i64]>, i64>;
type Bytes = Vec<u8>;

same_as_iterator! {
    options { .map(|x| (x != 7).then_some(x)).collect::<Option<Vec<_>>>() }
    results {
        .filter(|x| x % 2 == 0)
        .map(|x| if x > 95 { Err(x) } else { Ok(x) })
        .collect::<Result<BTreeSet<_>, _>>()
    }
    results_by_another_name { .map(|x| if x > 95 { Err(x) } else { Ok(x) }).collect::<Checked>() }
    the_first_failure_at_any_depth {
        .map(|x| (x < 90).then_some(if x < -90 { Err(x) } else { Ok(()) }))
        .collect::<Option<Result<(), i64>>>()
    }
}

#[test]
fn a_failure_ends_the_series() {
    let seen = Calls::new();
    let check = |x: i64| if seen.note(x) == 2 { Err(x) } else { Ok(x) };
    assert_eq!(flow! { stream(0..).map(check).collect::<Result<Vec<_>, _>>() }, Err(2));
    assert_eq!(flow! { series(0..1000).map(check).collect::<Checked>() }, Err(2));
    assert_eq!(flow! { let all: Checked = stream(0..).map(check).collect(); all }, Err(2));
    assert_eq!(seen.take(), [0, 1, 2].repeat(3));
    let failures = (0..1000).map(|x| if x > 600 { Err(x) } else { Ok(x) }).collect::<Vec<_>>();
    assert_eq!(flow! { let s = series(&failures); (s.collect::<Checked>(), s.count()) }, (Err(601), 1000));
}

#[test]
fn each_segment_and_group_fails_by_itself() {
    let (rows, groups) = flow! {
        let s = series([Some(1), None, Some(3), Some(4)]);
        let by_parity = s.enumerate().group_by(|(at, _)| at % 2).map(|(_, x)| x);
        (s.chunks(2).collect::<Option<Vec<_>>>().collect(), by_parity.collect::<Option<Vec<_>>>().collect())
    };
    assert_eq!((rows, groups), (vec![None, Some(vec![3, 4])], vec![Some(vec![1, 3]), None]));
}

#[test]
fn a_let_names_the_type() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let (set, queue): (HashSet<_>, VecDeque<i64>) = (s.collect(), s.collect());
            let bytes: Bytes = s.map(|x| (x > 0).into()).collect();
            (set, queue, bytes)
        };
        let all = xs.iter().copied();
        assert_eq!(
            got,
            (all.clone().collect(), all.clone().collect(), all.map(|x| (x > 0).into()).collect())
        );
    });
}

#[test]
fn so_does_one_in_a_block_or_a_worker() {
    let words = ["ab", "ba", "c"];
    let got = flow! {
        let distinct: BTreeSet<_> = refs(&words).collect();
        let s = series(words).map(|word| {
            let letters: BTreeSet<char> = stream(word.chars()).collect();
            let text: String = letters.into_iter().collect();
            text
        });
        let joined: String = if distinct.len() > 2 { s.collect() } else { String::new() };
        (distinct.first().copied(), joined)
    };
    assert_eq!(got, (Some(&"ab"), "ababc".to_owned()));
}

#[test]
fn a_fused_function_names_it() {
    #[fuse]
    fn parse(words: &[&str]) -> Result<Vec<u8>, ParseIntError> {
        series(words).map(str::parse).collect()
    }
    #[fuse]
    fn index(words: &[String], is_numbered: bool) -> BTreeMap<&str, usize> {
        if !is_numbered {
            return refs(words).map(|word| (word.as_str(), 0)).collect();
        }
        let numbered = refs(words).enumerate();
        numbered.map(|(at, word)| (word.as_str(), at)).collect()
    }
    #[fuse]
    fn opaque() -> impl IntoIterator<Item = u8> {
        series(1..3).collect()
    }
    assert_eq!((parse(&["4", "2"]), parse(&["4", "x"]).is_err()), (Ok(vec![4, 2]), true));
    let words = ["b".to_owned(), "a".to_owned()];
    assert_eq!(index(&words, true), BTreeMap::from([("a", 1), ("b", 0)]));
    assert_eq!(index(&words, false), BTreeMap::from([("a", 0), ("b", 0)]));
    assert!(opaque().into_iter().eq([1, 2]));
}

#[test]
fn another_method_of_that_name_is_left_alone() {
    struct Query(usize);
    impl Query {
        fn collect(self) -> usize {
            self.0
        }
    }
    #[fuse]
    fn rows() -> usize {
        let count: usize = Query(series(0..3).count()).collect();
        Query(count).collect()
    }
    assert_eq!(rows(), 3);
}

//! `each!`.

use itertools::{Itertools, iproduct};

use crate::support::sweep;

#[test]
fn one_generator_with_a_guard() {
    sweep(|xs| {
        let got = fused! { each![x * x; x in series(xs), if x > 0].collect() };
        assert_eq!(got, xs.iter().filter(|&&x| x > 0).map(|x| x * x).collect_vec());
    });
}

#[test]
fn later_generators_run_faster() {
    sweep(|xs| {
        let got = fused! { each![(x, y); x in series(&[-50, 50]), y in series(xs), if x < y].collect() };
        assert_eq!(got, iproduct!([-50, 50], xs.iter().copied()).filter(|(x, y)| x < y).collect_vec());
    });
}

#[test]
fn generators_and_lets_see_earlier_names() {
    let triples = fused! {
        each![
            (a, b, c);
            c in series(1..=20),
            b in series(1..c),
            let rest = c * c - b * b,
            a in series(1..b),
            if a * a == rest
        ]
        .collect()
    };
    assert_eq!(triples, [(3, 4, 5), (6, 8, 10), (5, 12, 13), (9, 12, 15), (8, 15, 17), (12, 16, 20)]);
}

#[test]
fn a_pattern_that_does_not_match_skips_the_element() {
    let (options, pairs) = ([Some(1), None, Some(3)], [(0, 'a'), (1, 'b'), (0, 'c')]);
    let got = fused! { each![(v, c); Some(v) in series(&options), (0, c) in series(&pairs)].collect() };
    assert_eq!(got, [(1, 'a'), (1, 'c'), (3, 'a'), (3, 'c')]);
}

#[test]
fn a_bare_name_that_is_a_variant_is_a_pattern() {
    assert_eq!(fused! { each![1; None in series(&[Some(1), None, None])].sum() }, 2);
}

#[test]
fn a_let_may_destructure_shadow_or_fail_to_match() {
    let got = fused! {
        each![x + low; x in series(0..6u8), let Some(x) = x.checked_sub(3), let (x, low) = (x * 10, x % 2)]
            .collect()
    };
    assert_eq!(got, [0, 11, 20]);
}

#[test]
fn owned_names_are_borrowed_by_inner_generators() {
    let got = fused! {
        each![format!("{word}{i}"); word in stream(["a", "bc"].map(String::from)), i in series(0..word.len())]
            .collect()
    };
    assert_eq!(got, ["a0", "bc0", "bc1"]);
}

#[test]
fn the_first_generator_may_be_a_shared_series() {
    sweep(|xs| {
        let got = fused! {
            let s = series(xs);
            let products = each![x * y; x in s, if x > 0, y in series(0..3)];
            (products.sum(), products.count(), s.sum())
        };
        let positive = xs.iter().filter(|&&x| x > 0).collect_vec();
        assert_eq!(got, (positive.iter().map(|&x| x * 3).sum(), positive.len() * 3, xs.iter().sum()));
    });
}

#[test]
fn comprehensions_nest_and_stop_early() {
    let primes = fused! {
        each![n; n in stream(2u32..), if each![d; d in series(2..n), if n % d == 0].first().is_none()]
            .take(6)
            .collect()
    };
    assert_eq!(primes, [2, 3, 5, 7, 11, 13]);
}

#[test]
fn queens_by_comprehension() {
    fn placements(size: i32, rows: i32) -> Vec<Vec<i32>> {
        if rows == 0 {
            return vec![Vec::new()];
        }
        let earlier = placements(size, rows - 1);
        fused! {
            each![
                [&board[..], &[column]].concat();
                board in refs(&earlier),
                column in series(0..size),
                if series(board)
                    .zip(series(1..rows))
                    .all(|(c, row)| c != column && (c - column).abs() != rows - row)
            ]
            .collect()
        }
    }
    assert_eq!([4, 5, 6, 7].map(|size| placements(size, size).len()), [2, 10, 4, 40]);
}

#[test]
fn a_block_or_a_struct_literal_does_not_run_into_its_neighbour() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Point {
        x: i32,
    }
    let got = fused! { each![if x % 2 == 0 { 10 } else { 20 } + x; x in series([1, 2, 3])].collect() };
    assert_eq!(got, [21, 12, 23]);
    let got = fused! {
        each![
            match x { 1 => 5, _ => 7 } * x;
            point in series([Point { x: 0 }, Point { x: 1 }, Point { x: 2 }]),
            if point != Point { x: 0 },
            if let Point { x: 0.. } = Point { ..point },
            let Point { x: x @ 1.. } = Point { ..point }
        ]
        .collect()
    };
    assert_eq!(got, [5, 14]);
}

#[test]
fn a_question_mark_or_a_return_leaves_the_function() {
    fn numbers(words: &[&str], seen: &mut usize) -> Option<Vec<i32>> {
        Some(fused! {
            each![
                { *seen += 1; word.parse::<i32>().ok()? }; word in series(words), if !word.is_empty()
            ].collect()
        })
    }
    let mut seen = 0;
    assert_eq!((numbers(&["1", "", "x", "3"], &mut seen), seen), (None, 2));
    assert_eq!(numbers(&["1", "", "3"], &mut seen), Some(vec![1, 3]));

    fn pairs(words: &[&str]) -> Result<(usize, u8), Box<dyn std::error::Error>> {
        fused! {
            let all = each![
                u8::try_from(i * 100)?;
                word in series(words),
                if if word.is_empty() { return Ok((0, 0)) } else { true },
                i in series(0..word.parse::<u32>()?)
            ];
            Ok((all.count(), all.max().unwrap_or(0)))
        }
    }
    assert_eq!((pairs(&["2", "3"]).ok(), pairs(&["2", "", "x"]).ok()), (Some((5, 200)), Some((0, 0))));
    assert!(pairs(&["x", "4"]).is_err_and(|error| error.is::<std::num::ParseIntError>()));
    assert!(pairs(&["4", "x"]).is_err_and(|error| error.is::<std::num::TryFromIntError>()));
}

#[test]
fn a_result_may_start_with_a_block() {
    assert_eq!(flowfuse::flow! { each![if x == 1 { 10 } else { 20 } + x; x in 1..3].collect() }, [11, 22]);
}

#[test]
#[expect(deprecated, reason = "both draw `[lost-exit]`")]
fn a_question_mark_that_the_function_cannot_take_is_the_workers_own() {
    let words = ["1", "", "x", "3"];
    let kept =
        flowfuse::flow! { each![w.parse::<i32>().ok()?; w in series(words), if !w.is_empty()].collect() };
    assert_eq!(kept, [1, 3]);
    let all = flowfuse::flow! { each![Some(w.parse::<i32>().ok()? + 1); w in series(words)].collect() };
    assert_eq!(all, [Some(2), None, None, Some(4)]);
}

#[test]
fn one_with_an_exit_zips_as_a_map_does() {
    fn halves(xs: &[u8], names: &[char], seen: &mut Vec<u8>) -> Option<Vec<(u8, u8, char)>> {
        Some(flowfuse::flow! {
            let s = series(xs);
            let pairs = s.zip(each![x.checked_sub(1)?; x in s].map(|x| x / 2));
            zip(pairs, series(names))
                .inspect(|((x, _), _)| seen.push(*x))
                .map(|((x, y), name)| (x, y, name))
                .collect()
        })
    }
    let mut seen = Vec::new();
    assert_eq!(halves(&[3, 9], &['a', 'b'], &mut seen), Some(vec![(3, 1, 'a'), (9, 4, 'b')]));
    assert_eq!(halves(&[5, 0, 7], &['a', 'b', 'c'], &mut seen), None);
    assert_eq!(seen, [3, 9, 5]);
    let mut long = vec![1; 2000];
    long[1500] = 0;
    assert_eq!((halves(&long, &['a'; 2000], &mut seen), seen.len()), (None, 1503));

    #[expect(deprecated, reason = "the function cannot take the failure")]
    let own =
        flowfuse::flow! { let s = series([1u8, 0]); each![Some(x.checked_sub(1)?); x in s].zip(s).collect() };
    assert_eq!(own, [(Some(0), 1), (None, 0)]);
}

#[test]
#[expect(deprecated, reason = "each draws `[lost-exit]`")]
fn an_exit_stays_in_its_worker_if_the_flow_needs_the_rate() {
    let (both, packed) = flowfuse::flow! {
        let s = series([0u8, 255]);
        let up = each![Some(x.checked_add(1)? * 2); x in s];
        let down = each![Some(x.checked_sub(1)? / 2); x in s];
        (up.zip(down).collect(), down.pack(mk_sel(s.map(|x| x > 0))).collect())
    };
    assert_eq!((both, packed), (vec![(Some(2), None), (None, Some(127))], vec![Some(127)]));
}

#[test]
#[expect(deprecated, reason = "each draws `[lost-exit]`")]
fn a_return_that_the_function_cannot_take_is_the_workers_own() {
    let got = flowfuse::flow! {
        let s = series(0..3);
        (
            each![if x == 0 { return 7 } else { x }; x in s].collect(),
            each![if x == 1 { return None } else { x }; x in s, if x > 0].collect(),
            each![y; x in s, y in if x == 0 { return 8..9 } else { 0..x }].collect(),
        )
    };
    assert_eq!(got, (vec![7, 1, 2], vec![2], vec![8, 0, 0, 1]));
}

#[test]
fn a_returned_reference_or_box_is_coerced_to_what_the_function_gives() {
    #[allow(clippy::ptr_arg)]
    fn name_if_negative<'a>(xs: &[i32], name: &'a String) -> Option<&'a str> {
        let total =
            flowfuse::flow! { each![if x < 0 { return Some(name) } else { x }; x in series(xs)].sum() };
        (total == 0).then_some("zero")
    }
    fn total(xs: &[i32]) -> Result<i32, Box<dyn std::error::Error>> {
        let error = std::fmt::Error;
        Ok(flowfuse::flow! {
            each![if x < 0 { return Err(Box::new(error)) } else { x }; x in series(xs)].sum()
        })
    }
    let name = String::from("negative");
    assert_eq!((name_if_negative(&[1, -1], &name), name_if_negative(&[1], &name)), (Some("negative"), None));
    assert_eq!((total(&[1, 2]).ok(), total(&[1, -2]).ok()), (Some(3), None));
}

#[test]
#[expect(deprecated, reason = "the function cannot give these values")]
fn a_returned_reference_or_box_that_the_function_cannot_give_is_the_element() {
    let table = [10, 20];
    let got = flowfuse::flow! {
        each![if i > 1 { return &table[0] } else { &table[i] }; i in series(0..3)].collect()
    };
    assert_eq!(got, [&10, &20, &10]);
    let got = flowfuse::flow! {
        each![if i > 0 { return Err(Box::new(i & 2)) } else { Ok(i) }; i in series(0..2)].collect::<Vec<_>>()
    };
    assert_eq!(got, [Ok(0), Err(Box::new(0))]);
}

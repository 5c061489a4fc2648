//! The rewrites that `[unknown-operator]` offers give what the methods that they stand for do.

use std::collections::HashMap;

use flowfuse::flow;
use itertools::Itertools;

const NUMBERS: [i32; 9] = [3, 3, -1, 4, -1, 5, 9, 9, 2];

/// Each entry has a rewrite of the series `$s`, and then the same of the iterator `$s`.
macro_rules! rewrites {
    ($s:ident = $elements:expr; $({ $($rewrite:tt)* } => $method:expr;)*) => {$({
        let got = flow! { #![scalar] let $s = series($elements); $($rewrite)* };
        #[allow(unused_mut)]
        let mut $s = $elements.into_iter();
        assert_eq!(got, $method);
    })*};
}

#[test]
fn those_of_std() {
    let (n, init) = (2, 1);
    rewrites! { s = NUMBERS;
        { s.collect() } => s.clone().fuse().collect_vec();
        {
            let (front, rest) = (s.take(n), s.skip(n));
            (front.sum(), rest.sum())
        } => (s.by_ref().take(n).sum(), s.sum());
        { s.first() } => s.next();
        { s.last() } => s.next_back();
        { s.rev().nth(n) } => s.nth_back(n);
        { s.count() } => s.len();
        { s.first().is_none() } => s.as_slice().is_empty();
        { stream(s.collect().into_iter().cycle()).nth(20) } => s.cycle().nth(20);
        { s.collect().into_iter().peekable().next_if_eq(&3) } => s.peekable().next_if_eq(&3);
        { let t = series([3, 3]); s.collect().into_iter().eq(t.collect()) } => s.eq([3, 3]);
        { let t = series([3, 3]); s.collect().into_iter().cmp(t.collect()) } => s.cmp([3, 3]);
        { s.array_windows::<3>().collect() } => s.as_slice().windows(3).collect_vec();
        { s.array_chunks::<3>().collect() } => s.as_slice().chunks_exact(3).collect_vec();
    }
    let f = |x: &i32| *x < 5;
    rewrites! { s = NUMBERS; { s.rev().find(f) } => s.rfind(f); }
    let f = |acc: i32, x: i32| acc * 2 + x;
    rewrites! { s = NUMBERS; { s.rev().fold(init, f) } => s.rfold(init, f); }
    let f = |acc: i32, x: i32| if x < 0 { Err(acc) } else { Ok(acc + x) };
    rewrites! { s = NUMBERS; { s.rev().try_fold(init, f) } => s.try_rfold(init, f); }
    rewrites! { s = [1.0, 2.0]; { s.sum() / s.count() as f64 } => s.sum::<f64>() / 2.0; }
}

#[test]
#[allow(clippy::clone_on_copy, clippy::useless_conversion, reason = "the rewrites suit any element")]
#[allow(deprecated, unstable_name_collisions, reason = "these methods are still written")]
fn those_of_itertools() {
    let (n, wanted, others) = (2, &5, 0..2);
    let separator = ", ";
    rewrites! { s = NUMBERS; { s.map(|x| x.to_string()).collect().join(separator) } => s.join(separator); }
    let separator = 0;
    rewrites! { s = NUMBERS;
        { s.any(|x| x == *wanted) } => s.contains(wanted);
        { s.array_chunks().map(|[a, b]| (a, b)).collect() } => s.tuples::<(_, _)>().collect_vec();
        { { let mut all = s.collect(); all.sort(); all } } => s.sorted().collect_vec();
        { s.unique().count() == s.count() } => s.all_unique();
        {
            { let equal = runs(s); s.per(equal).count().zip(equal.keys()).collect() }
        } => s.dedup_with_count().collect_vec();
        { s.position_min().zip(s.position_max()) } => s.position_minmax().into_option();
        { s.reduce(|a, b| a + b) } => s.sum1();
        { s.reduce(|a, b| a * b) } => s.product1();
        { s.map(Into::into).collect::<Vec<i64>>() } => s.map_into::<i64>().collect_vec();
        { s.skip(n).collect() } => s.dropping(n).collect_vec();
        { s.flat_map(|x| [separator.clone(), x]).skip(1).collect() } => s.intersperse(separator)
            .collect_vec();
        { s.flat_map(|x| others.clone().into_iter().map(move |y| (x.clone(), y))).collect() }
            => s.cartesian_product(others.clone()).collect_vec();
    }
    let f = |x: i32| x % 2;
    rewrites! { s = NUMBERS;
        { s.map(f).counts() } => s.counts_by(f);
        { s.map(f).position_min() } => s.position_min_by_key(f);
        { s.map(f).position_max() } => s.position_max_by_key(f);
    }
    let f = |x: &mut i32| *x += 1;
    rewrites! { s = NUMBERS; { s.map(|mut x| { f(&mut x); x }).collect() } => s.update(f).collect_vec(); }
    rewrites! {
        s = [Some(1), None, Some(2)]; { s.map_while(|x| x).collect() } => s.while_some().collect_vec();
    }
    rewrites! { s = [(1, 'a'), (2, 'b'), (1, 'c')];
        {
            {
                let groups = s.group_by(|pair| pair.0);
                groups.keys().zip(groups.map(|pair| pair.1).collect()).collect::<HashMap<_, _>>()
            }
        }
            => s.into_group_map();
    }
}

#[test]
fn those_by_a_key_or_a_comparison() {
    let f = |x: &i32| x % 3 == 0;
    rewrites! { s = NUMBERS;
        { s.per(runs(s.map_ref(f))).collect().collect() } => s.chunk_by(f)
            .into_iter()
            .map(|(_, run)| run.collect_vec())
            .collect_vec();
        { { let mut all = s.collect(); all.sort_by_key(f); all } } => s.sorted_by_key(f).collect_vec();
        {
            { let groups = s.group_by(f); groups.keys().zip(groups.collect()).collect::<HashMap<_, _>>() }
        } => s.into_group_map_by(f);
        {
            let groups = s.group_by(f);
            groups.keys().zip(groups.sum()).collect::<HashMap<_, _>>()
        } => s.into_grouping_map_by(f).sum();
        { s.enumerate().find(|(_, x)| f(x)) } => s.find_position(f);
        { s.min_by_key(f).zip(s.max_by_key(f)) } => s.minmax_by_key(f).into_option();
        {
            s.scan(true, |open, x| open.then(|| { *open = f(&x); x })).collect()
        } => s.take_while_inclusive(f).collect_vec();
    }
    let f = |a: &i32, b: &i32| (a % 3).cmp(&(b % 3));
    rewrites! { s = NUMBERS;
        { { let mut all = s.collect(); all.sort_by(f); all } } => s.sorted_by(f).collect_vec();
        { s.min_by(f).zip(s.max_by(f)) } => s.minmax_by(f).into_option();
        { s.enumerate().min_by(|a, b| f(&a.1, &b.1)).map(|best| best.0) } => s.position_min_by(f);
        { s.enumerate().max_by(|a, b| f(&a.1, &b.1)).map(|best| best.0) } => s.position_max_by(f);
    }
}

#[test]
#[allow(clippy::unnecessary_map_or, reason = "that is how the rewrite is written")]
fn those_of_results() {
    let (results, init) = ([Ok(1), Ok(2), Err('e'), Ok(4)], 1);
    let f = |x: i32| (x > 1).then_some(x * 2);
    rewrites! { s = results;
        { s.map(|x| x.map(f)).collect() } => s.map_ok(f).collect_vec();
        { s.filter_map(|x| x.map(f).transpose()).collect() } => s.filter_map_ok(f).collect_vec();
        {
            let (ok, failed) = s.partition_map(|x| x);
            (ok.collect(), failed.collect())
        } => s.partition_result::<Vec<_>, Vec<_>, _, _>();
    }
    let f = |x: &i32| *x > 1;
    rewrites! {
        s = results; { s.filter(|x| x.as_ref().map_or(true, f)).collect() } => s.filter_ok(f).collect_vec();
    }
    let f = |acc: i32, x: i32| acc + x;
    rewrites! { s = results; { s.try_fold(init, |acc, x| x.map(|x| f(acc, x))) } => s.fold_ok(init, f); }
}

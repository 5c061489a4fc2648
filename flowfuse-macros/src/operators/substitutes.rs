//! The methods of iterators, of itertools and of slices that series lack, and what to write instead.
//!
//! In a rewrite, `s` is the series, and the other names are the method's arguments.

use proc_macro2::Ident;

/// The names that share a rewrite, in which `NAME` is the one that was written, and what else to know.
type Substitute = (&'static [&'static str], &'static str, &'static str);

/// It suits any method, of a series that ends.
const COLLECTED: &str = "s.collect().into_iter().NAME(..)";

#[rustfmt::skip]
pub static SUBSTITUTES: &[Substitute] = &[
    (&["iter", "into_iter", "clone", "fuse", "tee"], "s", "a series can be used any number of times"),
    (&["par_iter", "into_par_iter"], "s", "`#![parallel]` at the top of a flow runs it on threads"),
    (&["by_ref"], "(s.take(n), s.skip(n))", "each consumer of a series starts at its first element"),
    (&["next", "peek"], "s.first()", "it leaves the element in the series, so the rest is `s.skip(1)`"),
    (&["next_back"], "s.last()", "it leaves the element in the series"),
    (&["nth_back"], "s.rev().nth(n)", ""),
    (&["rfind"], "s.rev().find(f)", ""),
    (&["rfold"], "s.rev().fold(init, f)", ""),
    (&["try_rfold"], "s.rev().try_fold(init, f)", ""),
    (&["len", "size_hint"], "s.count()", "that is the exact length"),
    (&["is_empty"], "s.first().is_none()", ""),
    (&["to_vec"], "s.collect()", ""),
    (&["cycle"], "stream(s.collect().into_iter().cycle())", ""),
    (
        &["peekable", "multipeek"], "s.collect().into_iter().NAME()",
        "`s.tuple_windows()` gives each element but the last with the next, and stores nothing",
    ),
    (
        &["eq", "ne"], "s.collect().into_iter().NAME(t.collect())",
        "for series of one rate, `s.zip(t).all(|(x, y)| x == y)` tests equality, and stores nothing",
    ),
    (&["cmp", "partial_cmp", "lt", "le", "gt", "ge"], "s.collect().into_iter().NAME(t.collect())", ""),
    (&["contains"], "s.any(|x| x == *wanted)", ""),
    (&["join"], "s.map(|x| x.to_string()).collect().join(separator)", "to pair two sorted series by key, use `join_by`"),
    (&["mean", "average", "avg"], "s.sum() / s.count() as f64", "name the series with `let`, and both share one loop"),
    (&["chunk_by"], "s.per(runs(s.map_ref(f)))", "that is a view, with a segment for each run"),
    (&["windows"], "s.array_windows::<N>()", "`series(xs.windows(n))` gives slices of any size"),
    (&["chunks_exact"], "s.array_chunks::<N>()", "`series(xs.chunks_exact(n))` gives slices of any size"),
    (&["tuples"], "s.array_chunks().map(|[a, b]| (a, b))", "likewise for longer tuples"),
    (
        &["sorted", "sorted_unstable", "sort", "sort_unstable"], "{ let mut all = s.collect(); all.sort(); all }",
        "`s.k_smallest(k)` gives the first few",
    ),
    (&["sorted_by", "sorted_unstable_by", "sort_by"], "{ let mut all = s.collect(); all.sort_by(f); all }", ""),
    (
        &["sorted_by_key", "sorted_unstable_by_key", "sorted_by_cached_key", "sort_by_key"],
        "{ let mut all = s.collect(); all.sort_by_key(f); all }",
        "`s.k_smallest_by_key(k, f)` gives the first few",
    ),
    (&["counts_by"], "s.map(f).counts()", ""),
    (&["all_unique"], "s.unique().count() == s.count()", ""),
    (&["dedup_with_count"], "{ let equal = runs(s); s.per(equal).count().zip(equal.keys()).collect() }", ""),
    (
        &["into_group_map_by"], "{ let groups = s.group_by(f); groups.keys().zip(groups.collect()).collect::<HashMap<_, _>>() }",
        "",
    ),
    (
        &["into_group_map"],
        "{ let groups = s.group_by(|pair| pair.0); groups.keys().zip(groups.map(|pair| pair.1).collect()).collect::<HashMap<_, _>>() }",
        "",
    ),
    (&["into_grouping_map_by"], "s.group_by(f)", "that is a view, whose sinks give a result for each of its `keys()`"),
    (&["find_position"], "s.enumerate().find(|(_, x)| f(x))", ""),
    (&["minmax_by"], "s.min_by(f).zip(s.max_by(f))", ""),
    (&["minmax_by_key"], "s.min_by_key(f).zip(s.max_by_key(f))", ""),
    (&["position_minmax"], "s.position_min().zip(s.position_max())", ""),
    (&["position_min_by_key"], "s.map(f).position_min()", ""),
    (&["position_max_by_key"], "s.map(f).position_max()", ""),
    (&["position_min_by"], "s.enumerate().min_by(|a, b| f(&a.1, &b.1)).map(|best| best.0)", ""),
    (&["position_max_by"], "s.enumerate().max_by(|a, b| f(&a.1, &b.1)).map(|best| best.0)", ""),
    (&["sum1"], "s.reduce(|a, b| a + b)", ""),
    (&["product1"], "s.reduce(|a, b| a * b)", ""),
    (&["map_into"], "s.map(Into::into)", ""),
    (&["map_ok"], "s.map(|x| x.map(f))", ""),
    (&["filter_ok"], "s.filter(|x| x.as_ref().map_or(true, f))", ""),
    (&["filter_map_ok"], "s.filter_map(|x| x.map(f).transpose())", ""),
    (&["fold_ok"], "s.try_fold(init, |acc, x| x.map(|x| f(acc, x)))", ""),
    (&["partition_result"], "s.partition_map(|x| x)", "that gives two series"),
    (&["while_some"], "s.map_while(|x| x)", ""),
    (&["dropping"], "s.skip(n)", ""),
    (&["update"], "s.map(|mut x| { f(&mut x); x })", ""),
    (&["intersperse"], "s.flat_map(|x| [separator.clone(), x]).skip(1)", ""),
    (&["cartesian_product"], "s.flat_map(|x| others.clone().into_iter().map(move |y| (x.clone(), y)))", ""),
    (
        &["take_while_inclusive"], "s.scan(true, |open, x| open.then(|| { *open = f(&x); x }))",
        "that reads one more element",
    ),
    (
        &[
            "all_equal_value", "at_most_one", "batching", "circular_tuple_windows", "coalesce", "collect_array",
            "collect_tuple", "combinations", "duplicates", "duplicates_by", "exactly_one", "flatten_ok", "fold_while",
            "format", "get", "interleave", "into_grouping_map", "k_largest_by", "k_smallest_by", "kmerge", "max_set",
            "merge_join_by", "min_set", "multiunzip", "pad_using", "permutations", "powerset", "tail", "tree_reduce",
            "tuple_combinations", "with_position", "zip_longest",
        ],
        COLLECTED,
        "`stream(..)` makes a series of an iterator again",
    ),
];

/// The rewrite of a method that series lack, and what else to know.
pub fn rewrite(name: &str) -> Option<(String, &'static str)> {
    let &(_, rewrite, remark) = SUBSTITUTES.iter().find(|(names, ..)| names.contains(&name))?;
    Some((rewrite.replace("NAME", name), remark))
}

/// The same as the repair of a message.
pub fn advice(name: &Ident) -> Option<String> {
    let (rewrite, remark) = rewrite(&name.to_string())?;
    let advice = if rewrite == "s" { "leave it out".to_owned() } else { format!("write `{rewrite}`") };
    Some(if remark.is_empty() { advice } else { format!("{advice}; {remark}") })
}

/// The repair for a name that is nothing known.
pub fn last_resort(name: &Ident) -> String {
    let collected = COLLECTED.replace("NAME", &name.to_string());
    format!(
        "import an operator of your own with `#![operators({name})]`; for a method of iterators, write \
         `{collected}`"
    )
}

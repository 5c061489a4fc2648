//! Every built-in operator.

use super::Access::{Borrow, Ignore, Move};
use super::{Block, End, Form, Join, Kind, Operator, Position, Reading, Step, Threads, Worker};

const fn operator(name: &'static str, usage: &'static str, arguments: usize, form: Form) -> Operator {
    Operator { name, usage, arity: (arguments, arguments), form }
}

/// The source and selector words.
#[rustfmt::skip]
pub static FUNCTIONS: &[Operator] = &[
    operator("series", "series(source)", 1, Form::Source(Reading::Replayable)),
    operator("refs", "refs(slice)", 1, Form::Source(Reading::Replayable)),
    operator("refs_mut", "refs_mut(slice)", 1, Form::Source(Reading::Indexed)),
    operator("repeat_n", "repeat_n(value, n)", 2, Form::Source(Reading::Replayable)),
    operator("stream", "stream(iterator)", 1, Form::Source(Reading::Stream)),
    operator("generate", "generate(n, |i| ..)", 2, Form::Generate),
    Operator { name: "zip", usage: "zip(a, b, ..)", arity: (2, usize::MAX), form: Form::Zip },
    operator("mk_sel", "mk_sel(flags)", 1, Form::MkSel),
    operator("mkSel", "mkSel(flags)", 1, Form::MkSel),
    operator("combine", "combine(sel, a, b)", 3, Form::Combine),
    operator("segments", "segments(lengths)", 1, Form::Segments),
    operator("offsets", "offsets(slice)", 1, Form::Offsets),
    operator("runs", "runs(keys)", 1, Form::Runs),
];

#[rustfmt::skip]
pub static DESCRIPTOR_METHODS: &[Operator] = &[
    operator("indices", "segs.indices()", 0, Form::Indices),
    operator("keys", "segs.keys()", 0, Form::Keys),
];

#[rustfmt::skip]
pub static METHODS: &[Operator] = &[
    operator("map", "s.map(|x| ..)", 1, Form::Map(&MAP)),
    operator("map_ref", "s.map_ref(|x: &T| ..)", 1, Form::Map(&Step { inputs: &[Borrow], ..Step::call("map_ref") })),
    operator("enumerate", "s.enumerate()", 0, Form::Enumerate),
    operator("copied", "s.copied()", 0, Form::Map(&Step::new("copied", Kind::Copy))),
    operator("cloned", "s.cloned()", 0, Form::Map(&Step::new("cloned", Kind::Clone))),
    operator("inspect", "s.inspect(|x: &T| ..)", 1, Form::Map(&Step::working("inspect", Kind::Inspect))),
    operator("zip", "a.zip(b)", 1, Form::Zip),
    operator("zip_eq", "a.zip_eq(b)", 1, Form::ZipEq),
    operator("unzip", "s.unzip()", 0, Form::Unzip),
    operator("postscan", "s.postscan(init, |acc, x| ..)", 2, Form::Map(&Step { threads: POSTSCAN, ..Step::working("postscan", Kind::Running) })),
    operator("prescan", "s.prescan(init, |acc, x| ..)", 2, Form::Map(&Step { threads: SCAN, ..Step::working("prescan", Kind::Running) })),
    operator("running_sum", "s.running_sum()", 0, Form::Map(&Step { threads: RUNNING_SUM, ..Step::new("running_sum", Kind::Running) })),
    operator("map_accum", "s.map_accum(init, |state, x| ..)", 2, Form::Map(&Step { threads: SCAN, ..Step::working("map_accum", Kind::Opaque) })),
    operator("rev", "s.rev()", 0, Form::Reverse),
    operator("gather", "indices.gather(table)", 1, Form::Map(&GATHER)),

    operator("pack", "s.pack(sel)", 1, Form::Pack),
    operator("partition", "s.partition(|x: &T| ..)", 1, Form::Partition),
    operator("partition_map", "s.partition_map(|x| ..)", 1, Form::PartitionMap),
    operator("filter", "s.filter(|x: &T| ..)", 1, Form::Filter(&FILTER)),
    operator("filter_map", "s.filter_map(|x| ..)", 1, FILTER_MAP),
    operator("positions", "s.positions(|x| ..)", 1, Form::Positions),
    operator("take", "s.take(n)", 1, Form::Filter(&Step { end: End::Counted, ..counting("take", Position::Take, TAKE) })),
    operator("skip", "s.skip(n)", 1, SKIPPING),
    operator("step_by", "s.step_by(n)", 1, Form::Filter(&counting("step_by", Position::StepBy, STEP_BY))),
    operator("take_while", "s.take_while(|x: &T| ..)", 1, Form::Filter(&Step { inputs: &[Borrow], end: End::Told, ..in_order("take_while", Kind::Prefix) })),
    operator("skip_while", "s.skip_while(|x: &T| ..)", 1, Form::Filter(&Step { inputs: &[Borrow], ..in_order("skip_while", Kind::Suffix) })),
    operator("map_while", "s.map_while(|x| ..)", 1, Form::Sift(&Step { end: End::Told, ..in_order("map_while", Kind::MappedPrefix) })),
    operator("scan", "s.scan(init, |state, x| ..)", 2, Form::Sift(&Step { end: End::Told, threads: SCAN, ..Step::working("scan", Kind::RunningPrefix) })),
    operator("dedup", "s.dedup()", 0, Form::Sift(&Step { threads: DEDUP, ..Step::new("dedup", Kind::Dedup) })),
    operator("dedup_by", "s.dedup_by(|a: &T, b: &T| ..)", 1, Form::Sift(&Step { threads: SCAN, ..Step::working("dedup_by", Kind::DedupBy) })),
    operator("unique", "s.unique()", 0, Form::Filter(&Step { inputs: &[Borrow], threads: UNIQUE, ..Step::new("unique", Kind::Unique) })),
    operator("unique_by", "s.unique_by(|x: &T| key)", 1, Form::Filter(&Step { inputs: &[Borrow], threads: UNIQUE, ..Step::working("unique_by", Kind::Unique) })),
    operator("array_windows", "s.array_windows::<N>()", 0, Form::Sift(&WINDOWS)),
    operator("tuple_windows", "s.tuple_windows()", 0, Form::TupleWindows),
    operator("array_chunks", "s.array_chunks::<N>()", 0, Form::Sift(&arrays("array_chunks", Position::Chunks))),

    operator("flat_map", "s.flat_map(|x| inner)", 1, Form::FlatMap),
    operator("flatten", "s.flatten()", 0, Form::Flatten),
    operator("per", "values.per(segs)", 1, Form::Per),
    operator("chunks", "s.chunks(n)", 1, Form::Chunks),
    operator("group_by", "s.group_by(|x: &T| key)", 1, Form::GroupBy),
    operator("group_by_index", "s.group_by_index(n, |x: &T| i)", 2, Form::GroupBy),
    operator("keys", "view.keys()", 0, Form::GroupKeys),
    operator("concat", "view.concat()", 0, Form::Concat),
    operator("replicate", "outer.replicate(segs)", 1, Form::Replicate),

    operator("merge", "a.merge(b)", 1, Form::Join(Join::Merge)),
    operator("merge_by", "a.merge_by(b, |x, y| ..)", 2, Form::Join(Join::Merge)),
    operator("chain", "a.chain(b)", 1, Form::Join(Join::Chain)),
    operator("zip_shortest", "a.zip_shortest(b)", 1, Form::Join(Join::ZipShortest)),
    operator("join_by", "a.join_by(b, |x, y| ..)", 2, Form::Join(Join::Inner)),
    operator("intersection", "a.intersection(b)", 1, Form::Join(Join::Intersection)),
    operator("union", "a.union(b)", 1, Form::Join(Join::Union)),
    operator("difference", "a.difference(b)", 1, Form::Join(Join::Difference)),

    operator("collect", "s.collect()", 0, Form::Collect),
    operator("collect_vec", "s.collect_vec()", 0, Form::Sink(&COLLECT)),
    operator("collect_into", "s.collect_into(&mut vec)", 1, Form::Sink(&Step::new("collect_into", Kind::Append))),
    operator("collect_scan", "s.collect_scan(|a, b| ..)", 1, Form::Sink(&Step { regrouped: Some(&REGROUPED_SCAN), ..COLLECT_SCAN })),
    operator("collect_bits", "flags.collect_bits()", 0, Form::Sink(&Step::new("collect_bits", Kind::Bitmap))),
    operator("write_to", "s.write_to(&mut slice)", 1, Form::Sink(&Step::new("write_to", Kind::Write))),
    operator("scatter", "pairs.scatter(&mut slice)", 1, Form::Sink(&scattering("scatter"))),
    operator("scatter_with", "pairs.scatter_with(&mut slice, |slot, v| ..)", 2, Form::Sink(&scattering("scatter_with"))),
    operator("for_each", "s.for_each(|x| ..)", 1, Form::Sink(&Step::working("for_each", Kind::Each))),
    operator("fold", "s.fold(init, |acc, x| ..)", 2, Form::Sink(&Step { kind: Kind::Fold, ..MASKED_FOLD })),
    operator("reduce", "s.reduce(|a, b| ..)", 1, Form::Sink(&REDUCE)),
    operator("fold_reduce", "s.fold_reduce(|| init, |acc, x| .., |a, b| ..)", 3, Form::Sink(&Step { kind: Kind::FoldReduce { is_masked: false }, ..MASKED_FOLD_REDUCE })),
    operator("sink", "s.sink(value)", 1, Form::Sink(&OWN)),
    operator("sum", "s.sum()", 0, Form::Total { convert: &converting("as_sum"), sink: &Step { regrouped: Some(&laned("regrouped_sum")), ..total("sum") } }),
    operator("product", "s.product()", 0, Form::Total { convert: &converting("as_product"), sink: &Step { regrouped: Some(&laned("regrouped_product")), ..total("product") } }),
    operator("checked_sum", "s.checked_sum()", 0, Form::Sink(&Step::new("checked_sum", Kind::ExactTotal))),
    operator("count", "s.count()", 0, Form::Sink(&Step { inputs: &[Ignore], ..Step::new("count", Kind::Count) })),
    operator("counts", "s.counts()", 0, Form::Sink(&Step::new("counts", Kind::Summary))),
    operator("last", "s.last()", 0, Form::Sink(&Step::new("last", Kind::Last))),
    operator("min", "s.min()", 0, Form::Sink(&Step::new("min", Kind::Extreme))),
    operator("max", "s.max()", 0, Form::Sink(&Step::new("max", Kind::Extreme))),
    operator("min_by", "s.min_by(|a, b| ..)", 1, Form::Sink(&Step::working("min_by", Kind::ExtremeBy))),
    operator("max_by", "s.max_by(|a, b| ..)", 1, Form::Sink(&Step::working("max_by", Kind::ExtremeBy))),
    operator("min_by_key", "s.min_by_key(|x: &T| ..)", 1, Form::Keyed { key: &KEY, sink: &choosing("min_by_key") }),
    operator("max_by_key", "s.max_by_key(|x: &T| ..)", 1, Form::Keyed { key: &KEY, sink: &choosing("max_by_key") }),
    operator("fmin", "s.fmin()", 0, Form::Sink(&Step::new("fmin", Kind::Summary))),
    operator("fmax", "s.fmax()", 0, Form::Sink(&Step::new("fmax", Kind::Summary))),
    operator("minmax", "s.minmax()", 0, Form::Sink(&Step::new("minmax", Kind::Summary))),
    operator("position_min", "s.position_min()", 0, Form::Sink(&Step::new("position_min", Kind::Summary))),
    operator("position_max", "s.position_max()", 0, Form::Sink(&Step::new("position_max", Kind::Summary))),
    operator("position_fmin", "s.position_fmin()", 0, Form::Sink(&Step::new("position_fmin", Kind::Summary))),
    operator("position_fmax", "s.position_fmax()", 0, Form::Sink(&Step::new("position_fmax", Kind::Summary))),
    operator("k_smallest", "s.k_smallest(k)", 1, Form::Sink(&Step::new("k_smallest", Kind::Summary))),
    operator("k_largest", "s.k_largest(k)", 1, Form::Sink(&Step::new("k_largest", Kind::Summary))),
    operator("k_smallest_by_key", "s.k_smallest_by_key(k, |x: &T| ..)", 2, Form::Sink(&Step::working("k_smallest_by_key", Kind::BestBy))),
    operator("k_largest_by_key", "s.k_largest_by_key(k, |x: &T| ..)", 2, Form::Sink(&Step::working("k_largest_by_key", Kind::BestBy))),

    operator("any", "s.any(|x| ..)", 1, Form::Keyed { key: &TEST, sink: &search("any", Kind::Flag) }),
    operator("all", "s.all(|x| ..)", 1, Form::Keyed { key: &TEST, sink: &search("all", Kind::Flag) }),
    operator("position", "s.position(|x| ..)", 1, Form::Keyed { key: &TEST, sink: &search("position", Kind::Hit) }),
    operator("rposition", "s.rposition(|x| ..)", 1, Form::LastPosition),
    operator("find", "s.find(|x: &T| ..)", 1, Form::Keyed { key: &FILTER, sink: &Step { inputs: &[Move, Move], ..search("find", Kind::Hit) } }),
    operator("first", "s.first()", 0, Form::Sink(&FIRST)),
    operator("nth", "s.nth(n)", 1, Form::FirstOf(&SKIPPING)),
    operator("find_map", "s.find_map(|x| ..)", 1, Form::FirstOf(&FILTER_MAP)),
    operator("is_sorted", "s.is_sorted()", 0, Form::Sink(&IS_SORTED)),
    operator("is_sorted_by", "s.is_sorted_by(|a: &T, b: &T| ..)", 1, Form::Sink(&Step { end: End::Told, ..Step::working("is_sorted_by", Kind::Opaque) })),
    operator("is_sorted_by_key", "s.is_sorted_by_key(|x| ..)", 1, Form::Keyed { key: &Step::call("is_sorted_by_key"), sink: &IS_SORTED }),
    operator("all_equal", "s.all_equal()", 0, Form::Sink(&search("all_equal", Kind::Choice))),
    operator("try_fold", "s.try_fold(init, |acc, x| ..)", 2, Form::Sink(&Step { end: End::Told, threads: TRY_FOLD, ..Step::working("try_fold", Kind::TryFold) })),
    operator("try_for_each", "s.try_for_each(|x| ..)", 1, Form::Sink(&Step { end: End::Told, ..Step::working("try_for_each", Kind::Each) })),
    operator("try_collect", "s.try_collect()", 0, Form::Sink(&Step { end: End::Told, ..Step::new("try_collect", Kind::Opaque) })),
];

pub const MAP: Step = Step::call("map");
pub const FILTER: Step = Step { inputs: &[Borrow], ..Step::call("filter") };
const KEY: Step = Step { inputs: &[Borrow], ..Step::call("key") };
const FILTER_MAP: Form = Form::Sift(&Step::call("filter_map"));
const SKIPPING: Form = Form::Filter(&counting("skip", Position::Skip, SKIP));
pub const FIRST: Step = Step { end: End::Counted, ..Step::new("first", Kind::First) };
pub const GATHER: Step = Step::new("gather", Kind::Gather);
pub const TEST: Step = Step::call("test");
const IS_SORTED: Step = search("is_sorted", Kind::Choice);
pub const LAST_POSITION: Step = Step::new("rposition", Kind::Choice);
pub const POSITION_FROM_END: Step = search("rposition_from_end", Kind::Hit);

pub const COUNTER: Step =
    Step { inputs: &[Ignore], threads: Threads::AtSourceRate, ..Step::new("enumerate", Kind::Counter) };
pub const CHUNK_KEYS: Step =
    Step { inputs: &[Ignore], threads: CHUNKS, ..Step::new("chunk_keys", Kind::Opaque) };
pub const PAIR: Step = Step { end: End::Told, ..Step::new("paired", Kind::Pair) };
pub const WINDOWS: Step = arrays("array_windows", Position::Windows);
pub const AS_OPTIONS: Step = converting("as_options");
pub const ENDS: Step = Step::new("ends", Kind::Opaque);
pub const TUPLES: Step = Step::new("tuple_windows", Kind::Tuple);
pub const SORTING: Step = Step::call("partition_map");
pub const IS_OK: Step = Step { inputs: &[Borrow], ..converting("is_ok") };
pub const OK_VALUE: Step = converting("ok_value");
pub const ERROR_VALUE: Step = converting("error_value");
pub const SOME: Step = converting("some");
pub const NONE: Step = converting("none");
pub const END_TOGETHER: Step = Step::new("end_together", Kind::Check);
pub const UNZIP: Step = Step::new("unzip", Kind::Split);
pub const HALVES: [Step; 2] = [
    Step { inputs: &[Borrow], ..Step::new("left", Kind::Half) },
    Step { inputs: &[Borrow], ..Step::new("right", Kind::Half) },
];

const REDUCE: Step =
    Step { regrouped: Some(&coarse("regrouped_reduce")), ..Step::working("reduce", Kind::Reduce) };
pub const MASKED_REDUCE: Step = Step { binder: "reduce_from_zero", kind: Kind::MaskedFold, ..REDUCE };
pub const MASKED_FOLD: Step = Step { threads: FOLD, ..Step::working("fold", Kind::MaskedFold) };
pub const MASKED_FOLD_REDUCE: Step = Step {
    regrouped: Some(&coarse("regrouped_fold_reduce")),
    ..Step::working("fold_reduce", Kind::FoldReduce { is_masked: true })
};
pub const COLLECT: Step = Step::new("collect", Kind::Collect);
/// Collects, of each option, only whether it is present.
pub const PRESENCE: Step = Step { inputs: &[Borrow], ..Step::new("presence", Kind::Tabulate) };
/// Collects a `()` for each element.
pub const UNITS: Step = Step { inputs: &[Borrow], ..Step::new("units", Kind::Tabulate) };
pub static COLLECT_AS: [Step; 2] = collecting("collect_as");
pub static COLLECT_EXACTLY: [Step; 2] = collecting("collect_exactly");
pub const COLLECT_INFERRED: Step = Step::new("collect_inferred", Kind::Collection);
pub const COLLECT_ATTEMPTS: Step = Step { end: End::Told, ..Step::new("collect_exactly", Kind::Opaque) };
const OWN: Step = Step {
    end: End::ByType(&Step { end: End::Told, ..Step::new("sink", Kind::Own(None)) }),
    ..Step::new("sink", Kind::Own(None))
};
pub const OWN_IN_BLOCKS: Step = Step {
    end: End::ByType(&Step { end: End::Told, ..Step::new("sink", Kind::Own(Some(Block::Coarse))) }),
    ..Step::new("sink", Kind::Own(Some(Block::Coarse)))
};
const COLLECT_SCAN: Step = Step::working("collect_scan", Kind::Scan(None));
const REGROUPED_SCAN: Step = Step::working("regrouped_scan", Kind::Scan(Some(Block::Coarse)));

const FOLD: Threads = Threads::One(
    "if neighbouring parts can each be folded from a neutral start and then merged, use \
     `fold_reduce(|| neutral, |acc, x| .., |a, b| ..)`",
);
const TRY_FOLD: Threads = Threads::One(
    "if a failure does not depend on the accumulator, `map` to `Result`s, `try_collect()` them, and \
     fold the vector",
);
const POSTSCAN: Threads = Threads::One(
    "if the worker is associative and the initial value is neutral, `collect_scan(|a, b| ..)` gives the same \
     elements as a `Vec`",
);
const RUNNING_SUM: Threads =
    Threads::One("for integers, `collect_scan(|a, b| a.wrapping_add(b))` gives the same elements as a `Vec`");
const SCAN: Threads = Threads::One(
    "if its input may be computed to the end, `collect()` that, and go on from it in a sequential flow",
);
const CHUNKS: Threads = Threads::One(
    "`collect()` the series above it in a flow of its own, since the chunks of a slice can be split",
);
const DEDUP: Threads = Threads::One("if its input is `series(keys)`, use `runs(series(keys)).keys()`");
const UNIQUE: Threads = Threads::One(
    "if its input may be computed to the end, `group_by` the key, and take `first().flatten()` of the groups",
);
const TAKE: Threads = Threads::One(
    "if no guard or `flat_map` is above it, and nothing else uses the source, read only \
     `&xs[..n.min(xs.len())]`",
);
const SKIP: Threads = Threads::One(
    "if no guard or `flat_map` is above it, use `enumerate().filter(|(i, _)| *i >= n).map(|(_, x)| x)`",
);
const STEP_BY: Threads = Threads::One(
    "if no guard or `flat_map` is above it, use `enumerate().filter(|(i, _)| i % n == 0).map(|(_, x)| x)`",
);

/// The step for a type that takes every element, and the one for a type that may stop at a failure.
const fn collecting(binder: &'static str) -> [Step; 2] {
    let all = Step::new(binder, Kind::Collection);
    [Step { ..all }, Step { end: End::ByType(&COLLECT_ATTEMPTS), ..all }]
}

const fn counting(binder: &'static str, position: Position, threads: Threads) -> Step {
    Step { inputs: &[Ignore], threads, ..Step::new(binder, Kind::Position(position)) }
}

const fn in_order(binder: &'static str, kind: Kind) -> Step {
    let threads = Threads::One(
        "if it reads a slice directly and its worker has no effects, find the `position` of the first \
         element that fails, and cut the slice there, or at its end if none does",
    );
    Step { threads, ..Step::working(binder, kind) }
}

const fn arrays(binder: &'static str, position: Position) -> Step {
    let threads = Threads::One(
        "if it reads a slice directly, use `generate(n, |i| ..)` with the number of whole arrays, and \
         index the slice in the worker",
    );
    Step { threads, ..Step::new(binder, Kind::Position(position)) }
}

const fn scattering(binder: &'static str) -> Step {
    let threads = Threads::One(
        "if every index is in bounds, `collect()` the pairs, and scatter them in a sequential flow",
    );
    Step { worker: Worker::Local, threads, ..Step::new(binder, Kind::Scatter) }
}

const fn converting(binder: &'static str) -> Step {
    Step { worker: Worker::Local, ..Step::call(binder) }
}

const fn total(binder: &'static str) -> Step {
    const STOPPING: Step = Step { end: End::Told, ..Step::new("total", Kind::Opaque) };
    Step { end: End::ByType(&STOPPING), ..Step::new(binder, Kind::Total) }
}

const fn laned(binder: &'static str) -> Step {
    const STOPPING: Step = Step { end: End::Told, ..Step::new("regrouped_total", Kind::Blocks(Block::Fine)) };
    Step { end: End::ByType(&STOPPING), ..Step::new(binder, Kind::LanedTotal) }
}

const fn coarse(binder: &'static str) -> Step {
    Step::working(binder, Kind::Blocks(Block::Coarse))
}

const fn choosing(binder: &'static str) -> Step {
    Step { inputs: &[Move, Move], ..Step::new(binder, Kind::Choice) }
}

const fn search(binder: &'static str, kind: Kind) -> Step {
    Step { end: End::Found, ..Step::new(binder, kind) }
}

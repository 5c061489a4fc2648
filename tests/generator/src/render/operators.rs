//! The text of operators, sinks and inner pipelines.

use crate::program::{
    Capture, Extreme, Grouping, InnerSource, Mask, Operator, Pipeline, Scalar, Sink, Worker,
};

/// Fills the template of a worker at `depth`. Its last parameter `x` and `$x` become the element's
/// name, `$id` the worker's id, and `$key` the element's key, stirred with what the worker captures.
pub fn fill(worker: Worker, depth: usize, template: &str) -> String {
    let x = argument(depth);
    let key = match worker.captures {
        None => format!("{x}.key()"),
        Some(Capture::Result(sink)) => format!("{x}.key() ^ k{sink}"),
        Some(Capture::Outer(depth)) => format!("{x}.key() ^ {}.key()", argument(depth)),
    };
    let opening = if worker.is_move { "move |" } else { "|" };
    let text = template.replacen('|', opening, 1);
    text.replace("x|", &format!("{x}|"))
        .replace("$x", x)
        .replace("$id", &worker.id.to_string())
        .replace("$key", &key)
}

fn quiet(method: &str, relation: &str, Mask(mask): Mask, depth: usize) -> String {
    let x = argument(depth);
    format!(".{method}(|{x}| {x} & {mask} {relation} 1)")
}

fn argument(depth: usize) -> &'static str {
    ["x", "y", "z", "v"][depth]
}

pub fn chain(operators: &[Operator], depth: usize) -> String {
    operators.iter().map(|op| operator(op, depth)).collect()
}

pub fn operator(operator: &Operator, depth: usize) -> String {
    use Operator::*;
    let with = |worker, template: &str| fill(worker, depth, template);
    let making = |worker, to: Scalar, template: &str| {
        let text = with(worker, template).replace("$T::", &format!("{}::", to.name()));
        text.replace("$T", &to.type_name())
    };
    let step = "($T::make(0), |total, x| $T::make(w.value($id, mix(total.key(), $key))))";
    match *operator {
        Map(f, to) => making(f, to, ".map(|x| $T::make(w.value($id, $key)))"),
        MapBy(f, to) => making(f, to, ".map(w.mapper::<_, $T>($id))"),
        MapRef(f, to) => making(f, to, ".map_ref(|x| $T::make(w.value($id, $key)))"),
        Flag(f) => with(f, ".map_ref(|x| w.keeps($id, $key))"),
        Inspect(f) => with(f, ".inspect(|x| { w.value($id, $key); })"),
        Enumerate => ".enumerate()".to_owned(),
        Cloned(scalar) if scalar.is_copy() => ".copied()".to_owned(),
        Cloned(_) => ".cloned()".to_owned(),
        Gather(f) => with(f, ".map(|x| w.index($id, $key, TABLE.len())).gather(&TABLE[..])"),
        Postscan(f, to) => making(f, to, &format!(".postscan{step}")),
        Prescan(f, to) => making(f, to, &format!(".prescan{step}")),
        MapAccum(f, to) => making(
            f,
            to,
            ".map_accum(0, |state: &mut u64, x| \
             { *state = w.value($id, mix(*state, $key)); $T::make(*state) })",
        ),
        RunningSum(_) => ".running_sum()".to_owned(),
        Number(f) => {
            with(f, ".map_accum(0, |n: &mut usize, x| { *n += 1 + w.index($id, $key, 3); (*n, $x) })")
        }
        Rising(f) => with(f, ".map_accum(0, |n: &mut usize, x| { *n += 1 + w.index($id, $key, 3); *n })"),
        Filter(f) => with(f, ".filter(|x| w.keeps($id, $key))"),
        FilterMap(f, to) => making(f, to, ".filter_map(|x| w.maybe($id, $key).map($T::make))"),
        Positions(f) => with(f, ".positions(|x| w.keeps($id, $key))"),
        LowByte => format!(".map(|{0}| {0} as u8)", argument(depth)),
        QuietMap(Mask(mask)) => format!(".map(|{0}| {0} | {mask})", argument(depth)),
        QuietFilter(mask) => quiet("filter", "!=", mask, depth),
        QuietTakeWhile(mask) => quiet("take_while", "!=", mask, depth),
        QuietSkipWhile(mask) => quiet("skip_while", "!=", mask, depth),
        FlatMapArray(f, to, length) => {
            let items = Vec::from_iter((0..length).map(|at| format!("$T::make(bits ^ {at})"))).join(", ");
            making(f, to, &format!(".flat_map(|x| {{ let bits = w.value($id, $key); [{items}] }})"))
        }
        FlatMapOption(f) if !f.shows_option() => with(f, ".flat_map(|x| w.keeps($id, $key).then_some($x))"),
        FlatMapOption(f) => with(f, ".flat_map(|x| (w.keeps($id, $key) == true).then_some($x))"),
        Take(count) => format!(".take({count})"),
        Skip(count) => format!(".skip({count})"),
        StepBy(step) => format!(".step_by({step})"),
        TakeWhile(f) => with(f, ".take_while(|x| !w.stops($id, $key))"),
        SkipWhile(f) => with(f, ".skip_while(|x| !w.stops($id, $key))"),
        MapWhile(f, to) => making(f, to, ".map_while(|x| w.attempt($id, $key).ok().map($T::make))"),
        Scan(f, to) => making(
            f,
            to,
            ".scan(0, |state, x| \
             { *state = w.attempt($id, mix(*state, $key)).ok()?; Some($T::make(*state)) })",
        ),
        Dedup => ".dedup()".to_owned(),
        Distinct => ".unique()".to_owned(),
        DistinctBy(f, key) => making(f, key, ".unique_by(|x| $T::make(w.group($id, $key)))"),
        DedupBy(f) => with(f, ".dedup_by(|a, x| w.keeps($id, mix(a.key(), $key)))"),
        TupleWindows(width) => format!(".tuple_windows::<({})>()", vec!["_"; width].join(", ")),
        Windows(width) => format!(".array_windows::<{width}>()"),
        Chunks(width) => format!(".array_chunks::<{width}>()"),
        FlatMapList(f, to) => making(f, to, ".flat_map(|x| list::<$T>(w.length($id, $key)))"),
        Flatten(f, to) => making(f, to, ".map(|x| list::<$T>(w.length($id, $key))).flatten()"),
        FlatMap(chooser, ref arms) => {
            let body = branches(chooser, arms, depth);
            format!(".flat_map(|{}| {body})", argument(depth))
        }
        InnerFlow(ref inner, end) => {
            let body = pipeline(inner, &sink(end, "", depth + 1), depth);
            format!(".map(|{}| {body})", argument(depth))
        }
    }
}

pub fn grouping(grouping: Grouping, depth: usize) -> String {
    match grouping {
        Grouping::By(f, key) => {
            fill(f, depth, &format!(".group_by(|x| {}::make(w.group($id, $key)))", key.name()))
        }
        Grouping::ByIndex(f, count) => {
            fill(f, depth, &format!(".group_by_index({count}, |x| w.index($id, $key, {count}))"))
        }
    }
}

fn branches(chooser: Worker, arms: &[Pipeline], depth: usize) -> String {
    let texts: Vec<String> = arms.iter().map(|arm| pipeline(arm, "", depth)).collect();
    let choice = fill(chooser, depth, &format!("w.index($id, $key, {})", arms.len()));
    let bare = |text: &str| text.trim_matches(['{', '}', ' ']).to_owned();
    match &texts[..] {
        [only] => only.clone(),
        [a, b] => format!("if {choice} == 0 {{ {} }} else {{ {} }}", bare(a), bare(b)),
        [a, b, c] => format!("match {choice} {{ 0 => {a}, 1 => {b}, _ => {c} }}"),
        _ => unreachable!("a flat_map has one to three arms"),
    }
}

/// A pipeline in the body of a worker at `depth`.
fn pipeline(pipeline: &Pipeline, end: &str, depth: usize) -> String {
    use InnerSource::*;
    let length = fill(pipeline.length, depth, "w.length($id, $key)");
    let n = if pipeline.in_block { "n" } else { &length };
    let source = match pipeline.source {
        Range => format!("series(0..{n})"),
        InclusiveRange => format!("series(1..={n})"),
        Table => format!("series(&TABLE[..{n}])"),
        Rows => format!("series(&TABLE[..{n}]).chunks(3).sum()"),
        Zip => format!("series(0..{n}).zip(series(&TABLE[..{n}]))"),
        List(scalar) => format!("series(list::<{}>({n}))", scalar.type_name()),
        Stream(scalar) => format!("stream(list::<{}>({n}))", scalar.type_name()),
        Generate(worker, scalar) => generate(n, worker, scalar, depth + 1),
        Repeat(scalar) => {
            let (name, x) = (scalar.name(), argument(depth));
            format!("repeat_n({name}::make({x}.key()), {n})")
        }
    };
    let text = source + &chain(&pipeline.operators, depth + 1) + end;
    match pipeline.in_block {
        true => format!("{{ let n = {length}; {text} }}"),
        false => text,
    }
}

pub fn generate(length: &str, worker: Worker, scalar: Scalar, depth: usize) -> String {
    format!("generate({length}, {})", generating(worker, scalar, depth))
}

/// The closure that makes an element of its place.
pub fn generating(worker: Worker, scalar: Scalar, depth: usize) -> String {
    fill(worker, depth, &format!("|x| {}::make(w.value($id, $key))", scalar.name()))
}

pub fn sink(sink: Sink, buffer: &str, depth: usize) -> String {
    use Sink::*;
    let with = |worker, template: &str| fill(worker, depth, template);
    let making = |worker, to: Scalar, template| with(worker, template).replace("$T", &to.name());
    let name = |extreme| match extreme {
        Extreme::Min => "min",
        Extreme::Max => "max",
    };
    let superlative = |extreme| match extreme {
        Extreme::Min => "smallest",
        Extreme::Max => "largest",
    };
    let indexed = |worker| with(worker, ".map(|x| (w.index($id, $key, SLOTS), $x))");
    match sink {
        Collect => ".collect()".to_owned(),
        CollectDeque => ".collect::<VecDeque<_>>()".to_owned(),
        CollectInto(_) => format!(".collect_into(&mut {buffer})"),
        WriteTo(_) => format!(".write_to(&mut {buffer})"),
        Scatter(f, _) => format!("{}.scatter(&mut {buffer})", indexed(f)),
        ScatterWith(f) => format!(
            "{}.scatter_with(&mut {buffer}, |slot: &mut u64, x| *slot = mix(*slot, x.key()))",
            indexed(f)
        ),
        Count => ".count()".to_owned(),
        Last => ".last()".to_owned(),
        ForEach(f) => with(f, ".for_each(|x| { w.value($id, $key); })"),
        Fold(f, to) => {
            making(f, to, ".fold($T::make(0), |total, x| $T::make(w.value($id, mix(total.key(), $key))))")
        }
        Reduce(f) => with(f, ".reduce(|a, x| if w.keeps($id, mix(a.key(), $key)) { a } else { $x })"),
        Compose(f) => with(f, ".map(|x| w.value($id, $key)).reduce(compose)"),
        FoldReduce(f) => {
            let fold = with(f, "|total, x| compose(total, w.value($id, $key))");
            format!(".fold_reduce(|| IDENTITY, {fold}, compose)")
        }
        Own(None) => ".sink(crate::Composed::<false>::until(0))".to_owned(),
        Own(Some(Mask(mask))) => format!(".sink(crate::Composed::<true>::until({mask}))"),
        CollectScan(f) => with(f, ".map(|x| w.value($id, $key)).collect_scan(compose)"),
        Counts(f) => with(f, ".map(|x| w.group($id, $key)).counts()"),
        GroupFolds(finder, key, f) => {
            let fold = with(f, ".fold(0, |total, x| w.value($id, mix(total, $key))).collect()");
            grouping(Grouping::By(finder, key), depth) + &fold
        }
        CollectVec => ".collect_vec()".to_owned(),
        MinMax(_) => ".minmax()".to_owned(),
        LastPosition(f) => {
            with(f, ".rposition(|x| w.keeps($id, $key))").replacen('.', ".filter(|_| true).", 1)
        }
        IsSorted(_) => ".is_sorted()".to_owned(),
        IsSortedBy(f) => with(f, ".is_sorted_by(|a, x| !w.stops($id, mix(a.key(), $key)))"),
        IsSortedByKey(f) => with(f, ".is_sorted_by_key(|x| w.stops($id, $key))"),
        AllEqual(f) => with(f, ".map(|x| w.stops($id, $key)).all_equal()"),
        CollectResult(f, to, is_written_out) => {
            let result = if is_written_out { "Result<Vec<_>, _>" } else { "Attempts<_>" };
            making(f, to, ".map(|x| w.attempt($id, $key).map($T::make))") + &format!(".collect::<{result}>()")
        }
        Sum(_) | SumOfReferents(_) => ".sum()".to_owned(),
        Best(extreme, scalar) if scalar.is_float() => format!(".f{}()", name(extreme)),
        Best(extreme, _) => format!(".{}()", name(extreme)),
        BestPosition(extreme, scalar) if scalar.is_float() => format!(".position_f{}()", name(extreme)),
        BestPosition(extreme, _) => format!(".position_{}()", name(extreme)),
        CheckedSum(_) => ".checked_sum()".to_owned(),
        CollectBits(f) => with(f, ".map(|x| w.keeps($id, $key)).collect_bits().iter().collect::<Vec<_>>()"),
        BestBy(extreme, f) => {
            let compare = with(f, "|a, x| w.compare($id, a.key(), $key)");
            format!(".{}_by({compare})", name(extreme))
        }
        BestByKey(extreme, f) => {
            let rank = with(f, "|x| w.rank($id, $key)");
            format!(".{}_by_key({rank})", name(extreme))
        }
        BestFew(extreme, k, _) => format!(".k_{}({k})", superlative(extreme)),
        BestFewByKey(extreme, k, f) => {
            format!(".k_{}_by_key({k}, {})", superlative(extreme), with(f, "|x| w.rank($id, $key)"))
        }
        Any(f) => with(f, ".any(|x| w.stops($id, $key))"),
        All(f) => with(f, ".all(|x| !w.stops($id, $key))"),
        Find(f) => with(f, ".find(|x| w.stops($id, $key))"),
        Position(f) => with(f, ".position(|x| w.stops($id, $key))"),
        First => ".first()".to_owned(),
        Nth(count) => format!(".nth({count})"),
        FindMap(f, to) => making(f, to, ".find_map(|x| w.attempt($id, $key).err().map($T::make))"),
        QuietBestByKey(extreme, Mask(mask)) => {
            format!(".{}_by_key(|{1}| {1} & {mask})", name(extreme), argument(depth))
        }
        QuietAny(mask) => quiet("any", "==", mask, depth),
        QuietFind(mask) => quiet("find", "==", mask, depth),
        QuietPosition(mask) => quiet("position", "==", mask, depth),
        TryFold(f) => with(f, ".try_fold(0, |total, x| w.attempt($id, mix(total, $key)))"),
        TryForEach(f) => with(f, ".try_for_each(|x| w.attempt($id, $key).map(drop))"),
        TryCollect(f, to) => making(f, to, ".map(|x| w.attempt($id, $key).map($T::make)).try_collect()"),
    }
}

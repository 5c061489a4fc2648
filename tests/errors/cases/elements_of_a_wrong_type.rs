fn flags_summed(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).map(|x| x > 0).sum()
    };
}

fn summed_as_wider(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).sum::<i64>()
    };
}

fn values_copied(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).copied().count()
    };
}

fn numbers_flattened(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).flatten().count()
    };
}

fn numbers_as_text(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).collect::<String>()
    };
}

fn lengths_not_usize(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).per(segments(series(xs))).sum().collect()
    };
}

fn numbers_as_flags(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.pack(mk_sel(s.map(|x| x & 1))).collect()
    };
}

fn floats_as_sets(xs: &[f64]) {
    let _ = flowfuse::flow! {
        series(xs).union(series(xs)).collect()
    };
}

fn number_as_stream(n: usize) {
    let _ = flowfuse::flow! {
        stream(n).count()
    };
}

fn main() {}

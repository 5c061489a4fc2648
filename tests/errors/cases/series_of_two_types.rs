fn merged(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        series(a).merge(series(b)).collect()
    };
}

fn chained(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        series(a).chain(series(b)).map(|x| x + 1).sum()
    };
}

fn nested(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        series(a).merge(series(a).chain(series(b))).collect()
    };
}

fn united(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        series(a).union(series(b)).collect()
    };
}

fn shared(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        series(a).intersection(series(b)).count()
    };
}

fn with_references(a: &[i32]) {
    let _ = flowfuse::flow! {
        series(a).difference(refs(a)).collect()
    };
}

fn combined(a: &[i32], b: &[i64]) {
    let _ = flowfuse::flow! {
        let positive = mk_sel(series(a).map(|x| x > 0));
        combine(positive, series(a).pack(positive), series(b).pack(!positive)).sum()
    };
}

fn main() {}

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

fn main() {}

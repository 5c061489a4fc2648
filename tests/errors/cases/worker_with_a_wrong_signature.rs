fn by_value(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).filter(|x: i32| x > 0).collect()
    };
}

fn wider(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).reduce(i64::max)
    };
}

fn without_an_option(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).filter_map(i32::abs).collect()
    };
}

fn infallible(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).try_fold(0, |total, x| total + x)
    };
}

fn no_sink(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).sink(0u8)
    };
}

fn main() {}

fn no_size(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).tuple_windows().count()
    };
}

fn no_size_below_a_guard(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).filter(|&x| x > 0).tuple_windows().collect()
    };
}

fn wrong_turbofish(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).tuple_windows::<(i32, u8)>().count()
    };
}

fn wrong_parameter(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).tuple_windows().map(|(a, b): (i64, i64)| b - a).max()
    };
}

fn main() {}

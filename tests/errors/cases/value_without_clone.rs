struct Total(i32);

fn in_groups(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|x| x % 2).fold(Total(0), |total, x| Total(total.0 + x)).collect()
    };
}

fn in_segments(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).chunks(2).fold(Total(0), |total, x| Total(total.0 + x)).collect()
    };
}

fn repeated() {
    let _ = flowfuse::flow! {
        repeat_n(Total(0), 3).count()
    };
}

fn main() {}

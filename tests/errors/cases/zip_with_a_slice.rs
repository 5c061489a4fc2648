fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).zip(ys).collect()
    };
}

fn main() {}

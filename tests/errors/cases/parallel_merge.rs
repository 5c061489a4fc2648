fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).merge(series(ys)).collect()
    };
}

fn main() {}

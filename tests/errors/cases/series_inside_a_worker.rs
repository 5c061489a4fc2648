fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        let b = series(ys);
        series(xs).map(|x| x + b.sum()).collect()
    };
}

fn main() {}

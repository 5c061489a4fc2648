fn plain(xs: &[f64]) {
    let _ = flowfuse::flow! {
        series(xs).max()
    };
}

fn by_key(xs: &[f64]) {
    let _ = flowfuse::flow! {
        series(xs).max_by_key(|x| x.abs())
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs).map();
        (s.sum(), s.filter(|&x| x > 0).count())
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs).map(|x| x + 1).;
        s.sum()
    };
}

fn main() {}

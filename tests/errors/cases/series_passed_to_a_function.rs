fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        Vec::from_iter(s)
    };
}

fn main() {}

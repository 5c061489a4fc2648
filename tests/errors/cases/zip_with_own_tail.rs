fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.zip(s.skip(1)).collect()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.chain(s).collect()
    };
}

fn main() {}

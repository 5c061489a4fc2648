fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let total = s.sum();
        s.map(|x| x / total).collect()
    };
}

fn main() {}

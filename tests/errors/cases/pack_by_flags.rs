fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.pack(s.map(|x| x > 0)).collect()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let outer = series(xs);
        let inner = outer.flat_map(|x| 0..x);
        outer.zip(inner).collect()
    };
}

fn main() {}

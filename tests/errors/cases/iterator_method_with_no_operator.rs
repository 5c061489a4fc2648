fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).sorted().collect()
    };
}

fn main() {}

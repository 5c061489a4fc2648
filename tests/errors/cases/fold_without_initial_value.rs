fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).fold(|a, b| a + b)
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).rev().collect()
    };
}

fn main() {}

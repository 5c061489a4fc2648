fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).map(|x| x + 1)
    };
}

fn main() {}

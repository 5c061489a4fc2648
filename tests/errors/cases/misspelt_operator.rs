fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).fitler(|&x| x > 0).collect()
    };
}

fn main() {}

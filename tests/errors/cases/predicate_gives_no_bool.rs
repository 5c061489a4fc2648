fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).filter(|&x| x + 1).collect()
    };
}

fn main() {}

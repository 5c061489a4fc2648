fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).group().collect()
    };
}

fn main() {}

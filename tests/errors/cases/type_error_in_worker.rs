fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        series(xs).map(|x| x.len()).filter(|&n| n > 0).collect()
    };
}

fn main() {}

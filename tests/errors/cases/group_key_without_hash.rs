fn mistake(xs: &[f64]) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|&x| x).count().collect()
    };
}

fn main() {}

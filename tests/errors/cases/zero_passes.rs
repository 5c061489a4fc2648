fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![passes = 0]
        series(xs).sum()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).fold(0, |a, b| a + b)
    };
}

fn main() {}

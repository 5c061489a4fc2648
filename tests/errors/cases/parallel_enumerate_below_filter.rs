fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).filter(|&x| x > 0).enumerate().collect()
    };
}

fn main() {}

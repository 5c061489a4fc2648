fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![parallel]
        series(xs).postscan(0, |a, b| a + b).collect()
    };
}

fn main() {}

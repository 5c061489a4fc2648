fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![parallel]
        stream(xs).count()
    };
}

fn main() {}

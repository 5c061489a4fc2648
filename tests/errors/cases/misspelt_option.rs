fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![reasociate]
        series(xs).sum()
    };
}

fn main() {}

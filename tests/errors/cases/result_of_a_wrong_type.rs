fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let total: i64 = series(xs).sum();
        total
    };
}

fn main() {}

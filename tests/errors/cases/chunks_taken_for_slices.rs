fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).chunks(4).map(Some).collect()
    };
}

fn main() {}

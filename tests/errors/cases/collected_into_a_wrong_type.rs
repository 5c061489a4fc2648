fn attempted(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).collect::<Result<Vec<i32>, ()>>()
    };
}

fn main() {}

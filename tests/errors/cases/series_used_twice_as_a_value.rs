fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s + s
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let sides = series(xs).partition(|&x| x > 0);
        sides.collect()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let (even, odd) = series(xs).partition(|x| x % 2 == 0);
        even.merge(odd).collect()
    };
}

fn main() {}

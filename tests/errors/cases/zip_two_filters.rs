fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        let a = series(xs).filter(|&x| x > 0);
        let b = series(ys).filter(|&y| y > 0);
        a.zip(b).collect()
    };
}

fn main() {}

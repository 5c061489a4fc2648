fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        let a = series(xs);
        let b = series(ys);
        (a.chain(b).collect(), b.chain(a).collect())
    };
}

fn main() {}

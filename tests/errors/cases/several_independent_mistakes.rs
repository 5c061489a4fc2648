fn mistake(xs: &[i64], ys: &[i64]) {
    let _ = flowfuse::flow! {
        let a = series(xs).mpa(|x| x + 1);
        let b = series(ys).take();
        let c = series(xs);
        let pairs = c.zip(c.filter(|&x| x > 0));
        (a.sum(), b.sum(), pairs.count())
    };
}

fn main() {}

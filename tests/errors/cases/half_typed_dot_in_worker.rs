fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs).map(|x| x.);
        s.count()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        (
            s.filter(|x| x % 2 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 3 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 4 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 5 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 6 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 7 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 8 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 9 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 10 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 11 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 12 == 0).merge(series(xs)).sum(),
            s.filter(|x| x % 13 == 0).merge(series(xs)).sum(),
        )
    };
}

fn main() {}

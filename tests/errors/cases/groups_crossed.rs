fn views(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let (by_parity, by_sign) = (s.group_by(|x| x % 2), s.group_by(|x| x.signum()));
        by_parity.zip(by_sign).count().collect()
    };
}

fn results(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        s.group_by(|x| x % 2).sum().zip(s.group_by(|x| x % 2).sum()).collect()
    };
}

fn main() {}

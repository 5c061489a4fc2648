fn mistake(xs: &[i64], mode: u8) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let total = s.sum();
        match mode {
            0 => s.map(|x| 100 / x).sum(),
            _ => total,
        }
    };
}

fn main() {}

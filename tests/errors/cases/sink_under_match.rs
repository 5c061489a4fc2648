fn mistake(xs: &[i64], mode: u8) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        match mode {
            0 => s.sum(),
            _ => 0,
        }
    };
}

fn main() {}

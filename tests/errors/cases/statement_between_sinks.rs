fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let total = s.sum();
        println!("{total}");
        s.count()
    };
}

fn main() {}

fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let total = s.sum();
        println!("{total}");
        s.for_each(|x| println!("{x}"))
    };
}

fn main() {}

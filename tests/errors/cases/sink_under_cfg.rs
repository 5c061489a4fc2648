fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        #[cfg(debug_assertions)]
        s.for_each(|x| println!("{x}"));
        s.sum()
    };
}

fn main() {}

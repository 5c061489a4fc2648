fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let s = series(xs);
        let total = s.sum();
        let label = format!("of {total}");
        s.map(|x| format!("{x} {label}")).collect()
    };
}

fn main() {}

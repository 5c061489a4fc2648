fn mistake(xs: &[i64], starts: &[usize]) {
    let _ = flowfuse::flow! {
        let values = series(xs);
        let sums = values.per(offsets(starts)).sum();
        values.zip(sums).collect()
    };
}

fn main() {}

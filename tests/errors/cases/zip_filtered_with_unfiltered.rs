fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let all = series(xs);
        let positive = all.filter(|&x| x > 0);
        all.zip(positive).collect()
    };
}

fn main() {}

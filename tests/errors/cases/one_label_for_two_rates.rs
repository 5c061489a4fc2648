fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        let all: Series<k, _> = series(xs);
        let positive: Series<k, _> = all.filter(|&x| x > 0);
        positive.collect()
    };
}

fn main() {}

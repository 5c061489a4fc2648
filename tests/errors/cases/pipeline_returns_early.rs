#[flowfuse::pipeline]
fn spread(s: Series<i64>) -> Option<i64> {
    Some(s.max()? - s.min()?)
}

fn main() {}

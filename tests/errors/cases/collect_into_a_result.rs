fn mistake(words: &[&str]) {
    let _ = flowfuse::flow! {
        series(words).map(str::parse::<i64>).collect::<Result<Vec<_>, _>>()
    };
}

fn main() {}

fn mistake(words: &[String]) {
    let _ = flowfuse::flow! {
        series(words).count()
    };
}

fn main() {}

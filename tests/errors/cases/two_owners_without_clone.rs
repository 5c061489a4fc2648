fn mistake(files: Vec<std::fs::File>) {
    let _ = flowfuse::flow! {
        let s = series(files);
        (s.collect(), s.last())
    };
}

fn main() {}

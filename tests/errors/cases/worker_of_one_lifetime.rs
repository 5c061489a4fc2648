fn untyped(xs: &[u8]) -> usize {
    let keeps = |_| true;
    flowfuse::flow! {
        series(xs).filter(keeps).count()
    }
}

fn borrowing_key(names: Vec<String>) -> Option<String> {
    flowfuse::flow! {
        series(names).max_by_key(String::as_str)
    }
}

fn main() {}

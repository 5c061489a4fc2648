fn joined(words: &[&str]) {
    let _ = flowfuse::flow! {
        series(words).join(", ")
    };
}

fn compared(words: &[&str]) {
    let _ = flowfuse::flow! {
        series(words).eq(series(words))
    };
}

fn unheard_of(words: &[&str]) {
    let _ = flowfuse::flow! {
        series(words).capitalised()
    };
}

fn main() {}

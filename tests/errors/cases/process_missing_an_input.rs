fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![operators(paper_operators::alt2)]
        series(xs).alt2().collect()
    };
}

fn main() {}

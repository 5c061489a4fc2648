fn mistake(xs: &[i64]) {
    let _ = flowfuse::flow! {
        #![operators(paper_operators::alt2)]
        let s = series(xs);
        alt2(s, s.filter(|&x| x > 0)).collect()
    };
}

fn main() {}

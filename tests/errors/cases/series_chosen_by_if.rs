fn mistake(xs: &[i64], clean: bool) {
    let _ = flowfuse::flow! {
        let all = series(xs);
        let chosen = if clean { all.filter(|&x| x > 0) } else { all };
        chosen.sum()
    };
}

fn main() {}

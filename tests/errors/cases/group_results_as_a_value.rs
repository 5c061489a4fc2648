fn mistake(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).group_by(|x| x % 2).sum()
    };
}

fn main() {}

fn mapped(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).map(k).collect()
    };
}

fn filtered(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).filter(k).sum()
    };
}

fn each(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).for_each(k)
    };
}

fn folded(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).fold(0, k)
    };
}

fn flattened(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).flat_map(k).collect()
    };
}

fn grouped(xs: &[i32], k: i32) {
    let _ = flowfuse::flow! {
        series(xs).group_by(k).count().collect()
    };
}

fn main() {}

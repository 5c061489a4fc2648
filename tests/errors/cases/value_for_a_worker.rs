fn swapped(xs: &[i32], start: i32) {
    let _ = flowfuse::flow! {
        series(xs).fold(|total, x| total + x, 0)
    };
    let _ = flowfuse::flow! {
        series(xs).fold(|total, x| total + x, start)
    };
}

fn main() {
    let _ = flowfuse::flow! {
        series(0..3).filter(x > 0).count()
    };
}

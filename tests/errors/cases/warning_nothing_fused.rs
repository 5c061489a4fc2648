#![deny(deprecated)]

#[flowfuse::fuse]
fn total(xs: &[i64]) -> i64 {
    xs.iter().copied().filter(|&x| x > 0).sum()
}

fn main() {
    total(&[]);
}

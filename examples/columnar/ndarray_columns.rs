//! Fits a line to two columns of a row-major matrix, in one pass and with no copy.
//!
//! `cargo run -p flowfuse-columnar --example ndarray_columns`

use ndarray::{ArrayView1, array};

/// The slope and the intercept with the least squared error.
#[flowfuse::fuse]
fn fit(xs: ArrayView1<f64>, ys: ArrayView1<f64>) -> (f64, f64) {
    let (x, y) = (series(xs), series(ys));
    let (count, sum_x, sum_y) = (x.count() as f64, x.sum(), y.sum());
    let (sum_xx, sum_xy) = (x.map(|x| x * x).sum(), zip(x, y).map(|(x, y)| x * y).sum());
    let slope = (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x);
    (slope, (sum_y - slope * sum_x) / count)
}

fn main() {
    let samples = array![[0.0, 1.1], [1.0, 2.9], [2.0, 5.2], [3.0, 6.8]];
    let (slope, intercept) = fit(samples.column(0), samples.column(1));
    println!("y = {slope:.2} x + {intercept:.2}");
}

#[test]
fn points_on_a_line_give_that_line() {
    let samples = array![[0.0, 1.0], [1.0, 3.0], [4.0, 9.0]];
    assert_eq!(fit(samples.column(0), samples.column(1)), (2.0, 1.0));
}

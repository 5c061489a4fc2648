//! The force step of Barnes-Hut against the direct sum, after "Functional Array Fusion" by
//! Chakravarty and Keller.
//!
//! `cargo run --release --example barnes_hut`

mod program;

use fastrand::Rng;
use flowfuse::flow;
use program::{
    Cell, Vector, accelerations, attraction, barnes_hut_flow, barnes_hut_iterators, random_cluster,
};

fn main() {
    let count = 9_000;
    let error = relative_error(count);
    assert!(error < 0.02);
    println!("for {count} bodies the tree is within {:.2}% of the direct sum", 100.0 * error);
}

/// Every body's pull on every other: an inner flow with two sinks.
fn direct_sum(positions: &[Vector]) -> Vec<Vector> {
    flow!({
        series(positions)
            .map(|position| {
                let pulls = series(positions).map(|source| attraction(source, 1.0, position));
                [pulls.map(|[x, _]| x).sum(), pulls.map(|[_, y]| y).sum()]
            })
            .collect()
    })
}

/// The root mean square of the tree's error, over that of the accelerations.
fn relative_error(count: usize) -> f64 {
    let positions = random_cluster(&mut Rng::with_seed(1), count);
    let root = Cell::new(&positions);
    let approximate = accelerations(&root, &positions, barnes_hut_flow);
    assert_eq!(approximate, accelerations(&root, &positions, barnes_hut_iterators));
    let exact = direct_sum(&positions);
    flow!({
        let pairs = series(approximate.as_flattened()).zip(series(exact.as_flattened()));
        let error = pairs.map(|(approximate, exact)| (approximate - exact) * (approximate - exact)).sum();
        let scale = pairs.map(|(_, exact)| exact * exact).sum();
        f64::sqrt(error / scale)
    })
}

#[test]
fn the_tree_is_close_to_the_direct_sum() {
    assert!(relative_error(2) < 1e-12);
    assert!(relative_error(600) < 0.02);
}

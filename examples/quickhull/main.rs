//! QuickHull, from "Data Flow Fusion with Series Expressions in Haskell" by Lippmeier,
//! Chakravarty, Keller and Robinson.
//!
//! `cargo run --release --example quickhull`

mod program;

use fastrand::Rng;
use program::{Line, Point, quickhull_flow, quickhull_iterators, random_points};

fn main() {
    let points = random_points(&mut Rng::with_seed(1), 1_000_000);
    let hull = checked_hull(&points);
    println!("the hull of {} points has {} vertices", points.len(), hull.len());
}

/// The hull, after checking that no point lies outside any of its edges.
fn checked_hull(points: &[Point]) -> Vec<Point> {
    let hull = quickhull_flow(points);
    assert_eq!(hull, quickhull_iterators(points));
    for (&start, &end) in hull.iter().zip(hull.iter().cycle().skip(1)) {
        assert!(points.iter().all(|&point| Line(start, end).height(point) <= 0.0));
    }
    hull
}

#[test]
fn corners_enclose_a_square() {
    let corners = [(-1.0, -1.0), (-1.0, 2.0), (2.0, 2.0), (2.0, -1.0)];
    let mut points = random_points(&mut Rng::with_seed(1), 5_000);
    assert!(checked_hull(&points).len() > corners.len());
    points.extend(corners);
    assert_eq!(checked_hull(&points), corners);
}

#[test]
fn every_point_of_a_circle_is_a_vertex() {
    let angles = (0..1_000).map(|step| f64::from(step) * std::f64::consts::TAU / 1_000.0);
    let points: Vec<Point> = angles.map(f64::sin_cos).collect();
    assert_eq!(checked_hull(&points).len(), points.len());
}

//! QuickHull. Each step needs both the points above a line and the farthest of them.

use std::cmp::Ordering;

use fastrand::Rng;
use flowfuse::flow;

pub type Point = (f64, f64);

/// The points above a line, and the farthest of them.
pub type Split = (Vec<Point>, Option<Point>);

#[derive(Clone, Copy)]
pub struct Line(pub Point, pub Point);

impl Line {
    /// The distance of a point to the left of the line, times the line's length.
    pub fn height(self, (x, y): Point) -> f64 {
        let Self((x1, y1), (x2, y2)) = self;
        (x1 - x) * (y2 - y) - (y1 - y) * (x2 - x)
    }
}

pub fn left_to_right(a: &Point, b: &Point) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}

#[inline(never)]
fn ends_flow(points: &[Point]) -> Option<(Point, Point)> {
    flow!({
        let all = series(points);
        Option::zip(all.min_by(left_to_right), all.max_by(left_to_right))
    })
}

#[inline(never)]
fn split_flow(points: &[Point], line: Line) -> Split {
    flow!({
        let above = series(points).filter(|&point| line.height(point) > 0.0);
        // Positive floats have the order of their bits.
        (above.collect(), above.max_by_key(|&point| line.height(point).to_bits()))
    })
}

#[inline(never)]
pub fn quickhull_flow(points: &[Point]) -> Vec<Point> {
    quickhull(points, ends_flow, split_flow)
}

#[inline(never)]
pub fn quickhull_iterators(points: &[Point]) -> Vec<Point> {
    let ends = |points: &[Point]| {
        let all = points.iter().copied();
        all.clone().min_by(left_to_right).zip(all.max_by(left_to_right))
    };
    let split = |points: &[Point], line: Line| {
        let above: Vec<Point> = points.iter().copied().filter(|&point| line.height(point) > 0.0).collect();
        let farthest = above.iter().copied().max_by_key(|&point| line.height(point).to_bits());
        (above, farthest)
    };
    quickhull(points, ends, split)
}

/// The convex hull, clockwise from its leftmost point.
pub fn quickhull(
    points: &[Point],
    ends: impl Fn(&[Point]) -> Option<(Point, Point)>,
    split: impl Fn(&[Point], Line) -> Split,
) -> Vec<Point> {
    let mut hull = Vec::new();
    if let Some((left, right)) = ends(points) {
        extend(&mut hull, points, Line(left, right), &split);
        if left != right {
            extend(&mut hull, points, Line(right, left), &split);
        }
    }
    hull
}

/// Adds the hull's vertices from the start of `line` up to, but without, its end.
fn extend(hull: &mut Vec<Point>, points: &[Point], line: Line, split: &impl Fn(&[Point], Line) -> Split) {
    match split(points, line) {
        (above, Some(farthest)) => {
            extend(hull, &above, Line(line.0, farthest), split);
            extend(hull, &above, Line(farthest, line.1), split);
        }
        (_, None) => hull.push(line.0),
    }
}

/// Points drawn evenly from the unit square.
pub fn random_points(rng: &mut Rng, count: usize) -> Vec<Point> {
    (0..count).map(|_| (rng.f64(), rng.f64())).collect()
}

//! QuickHull, the whole algorithm, on points drawn evenly from a square.

#[path = "../../../examples/quickhull/program.rs"]
mod program;

use komadori::cmp::{Max, Min};
use komadori::prelude::*;

use self::program::{Line, Point, Split, left_to_right, quickhull};
use crate::data::CACHED;
use crate::kept::Kept;
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    let cell = |size| Cell::new("quickhull", size, contest);
    let large = cell(10_000_000).goal(Goal::times(2.5, Peer::Iterators)).headline("QuickHull");
    vec![cell(8), cell(1 << 10), cell(CACHED), large]
}

fn contest(workload: Workload) -> Contest<Vec<Point>, Vec<Point>> {
    workload
        .inputs(program::random_points)
        .flow(|points| program::quickhull_flow(points))
        .peer(Peer::Iterators, |points| program::quickhull_iterators(points))
        .peer(Peer::Hand, |points| quickhull(points, ends_hand, split_hand))
        .peer(Peer::BranchFree, |points| quickhull(points, ends_hand, split_branch_free))
        .peer(Peer::Komadori, |points| quickhull(points, ends_komadori, split_komadori))
}

fn ends_hand(points: &[Point]) -> Option<(Point, Point)> {
    let (mut left, mut right) = (*points.first()?, *points.first()?);
    for &point in points {
        if left_to_right(&point, &left).is_lt() {
            left = point;
        }
        if left_to_right(&point, &right).is_ge() {
            right = point;
        }
    }
    Some((left, right))
}

fn split_hand(points: &[Point], line: Line) -> Split {
    let (mut above, mut farthest, mut greatest) = (Vec::with_capacity(points.len()), None, 0.0);
    for &point in points {
        let height = line.height(point);
        if height > 0.0 {
            above.push(point);
            if height >= greatest {
                (farthest, greatest) = (Some(point), height);
            }
        }
    }
    (above, farthest)
}

/// The branch on a new farthest point stays: it is seldom taken.
fn split_branch_free(points: &[Point], line: Line) -> Split {
    let mut above = Kept::new(points.len());
    let (mut farthest, mut greatest) = (None, f64::from_bits(1));
    for &point in points {
        let height = line.height(point);
        above.offer(point, height > 0.0);
        if height >= greatest {
            (farthest, greatest) = (Some(point), height);
        }
    }
    (above.finish(), farthest)
}

fn ends_komadori(points: &[Point]) -> Option<(Point, Point)> {
    let ends = Min::by(left_to_right).tee(Max::by(left_to_right));
    let (left, right) = points.iter().copied().feed_into(ends);
    left.zip(right)
}

fn split_komadori(points: &[Point], line: Line) -> Split {
    let farthest = Max::by_key(|&point: &Point| line.height(point).to_bits());
    let above = points.iter().copied().filter(|&point| line.height(point) > 0.0);
    above.feed_into(Vec::<Point>::new().into_collector().tee(farthest))
}

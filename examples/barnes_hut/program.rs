//! The force step of Barnes-Hut in the plane, for bodies of unit mass.
//!
//! All bodies descend the tree together. At each cell one flow splits them: those far away feel
//! the cell as one mass, and the rest go on to its children.

use fastrand::Rng;
use flowfuse::flow;

pub type Vector = [f64; 2];

/// A body's index and position.
pub type Body = (usize, Vector);

/// A cell counts as one mass beyond this many times its width.
const OPENING_DISTANCE: f64 = 2.5;
/// Keeps the force between close bodies finite, and a body's force on itself zero.
const SOFTENING: f64 = 0.05;

/// A node of the quadtree. A leaf has no width, so every body is far from it.
pub struct Cell {
    centre: Vector,
    mass: f64,
    width: f64,
    pub children: Vec<Cell>,
}

impl Cell {
    /// The tree over `positions`, each cell cut in four at the middle of its bounding box.
    pub fn new(positions: &[Vector]) -> Self {
        let along = |axis: usize| positions.iter().map(move |position| position[axis]);
        let low = [0, 1].map(|axis| along(axis).fold(f64::INFINITY, f64::min));
        let high = [0, 1].map(|axis| along(axis).fold(f64::NEG_INFINITY, f64::max));
        let mut quadrants: [Vec<Vector>; 4] = Default::default();
        for &position in positions {
            let side = |axis: usize| usize::from(position[axis] > low[axis].midpoint(high[axis]));
            quadrants[2 * side(0) + side(1)].push(position);
        }
        let mass = positions.len() as f64;
        let centre = [0, 1].map(|axis| along(axis).sum::<f64>() / mass);
        if quadrants.iter().any(|quadrant| quadrant.len() == positions.len()) {
            return Self { centre, mass, width: 0.0, children: Vec::new() };
        }
        let occupied = quadrants.iter().filter(|quadrant| !quadrant.is_empty());
        let children = occupied.map(|quadrant| Self::new(quadrant)).collect();
        Self { centre, mass, width: (high[0] - low[0]).max(high[1] - low[1]), children }
    }

    pub fn is_far(&self, [x, y]: Vector) -> bool {
        (self.centre[0] - x).powi(2) + (self.centre[1] - y).powi(2) >= (OPENING_DISTANCE * self.width).powi(2)
    }

    pub fn pull(&self, position: Vector) -> Vector {
        attraction(self.centre, self.mass, position)
    }
}

/// The acceleration that a mass at `source` gives a body at `position`.
pub fn attraction(source: Vector, mass: f64, position: Vector) -> Vector {
    let (dx, dy) = (source[0] - position[0], source[1] - position[1]);
    let squared = dx * dx + dy * dy + SOFTENING * SOFTENING;
    let scale = mass / (squared * squared.sqrt());
    [dx * scale, dy * scale]
}

pub fn add(total: &mut Vector, [x, y]: Vector) {
    *total = [total[0] + x, total[1] + y];
}

/// Applies a cell's pull to the bodies far from it, and returns the others.
#[inline(never)]
pub fn barnes_hut_flow(cell: &Cell, bodies: &[Body], totals: &mut [Vector]) -> Vec<Body> {
    flow!({
        let (far, near) = series(bodies).partition(|&(_, position)| cell.is_far(position));
        far.map(|(index, position)| (index, cell.pull(position))).scatter_with(totals, add);
        near.collect()
    })
}

#[inline(never)]
pub fn barnes_hut_iterators(cell: &Cell, bodies: &[Body], totals: &mut [Vector]) -> Vec<Body> {
    let (far, near): (Vec<Body>, Vec<Body>) =
        bodies.iter().partition(|&&(_, position)| cell.is_far(position));
    far.into_iter().for_each(|(index, position)| add(&mut totals[index], cell.pull(position)));
    near
}

/// What a visit to one cell does: [`barnes_hut_flow`] or its like.
pub type Visit = fn(&Cell, &[Body], &mut [Vector]) -> Vec<Body>;

/// The acceleration of each body.
pub fn accelerations(root: &Cell, positions: &[Vector], visit: Visit) -> Vec<Vector> {
    fn descend(cell: &Cell, bodies: &[Body], totals: &mut [Vector], visit: Visit) {
        let near = visit(cell, bodies, totals);
        if !near.is_empty() {
            cell.children.iter().for_each(|child| descend(child, &near, totals, visit));
        }
    }
    let bodies: Vec<Body> = positions.iter().copied().enumerate().collect();
    let mut totals = vec![[0.0; 2]; positions.len()];
    descend(root, &bodies, &mut totals, visit);
    totals
}

/// A Plummer cluster, seen from above.
pub fn random_cluster(rng: &mut Rng, count: usize) -> Vec<Vector> {
    let body = |_| {
        let enclosed = 0.99 * rng.f64();
        let radius = (enclosed / (1.0 - enclosed)).sqrt();
        let (sin, cos) = (std::f64::consts::TAU * rng.f64()).sin_cos();
        [radius * cos, radius * sin]
    };
    (0..count).map(body).collect()
}

//! Random inputs that several cases share.

use fastrand::Rng;

/// The sizes of the sweep: a handful, then in turn the first cache, the last cache and memory.
pub const SIZES: [usize; 4] = [8, 1 << 10, CACHED, UNCACHED];
/// A length whose data stays in cache.
pub const CACHED: usize = 1 << 18;
/// A length whose data comes from memory.
pub const UNCACHED: usize = 1 << 25;
/// The largest magnitude of a random integer.
pub const LIMIT: i64 = 1_000_000;

/// Which elements of an input are positive.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selectivity {
    /// 0.5%, at random.
    Rare,
    /// Half, at random.
    Half,
    /// 99.5%, at random.
    Most,
    /// The second half of a rising input.
    Sorted,
}

impl Selectivity {
    /// Every selectivity of the sweep.
    pub const ALL: [Self; 4] = [Self::Rare, Self::Half, Self::Most, Self::Sorted];

    /// The name in reports.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rare => "0.5%",
            Self::Half => "50%",
            Self::Most => "99.5%",
            Self::Sorted => "sorted",
        }
    }

    /// Draws `length` integers of at most [`LIMIT`] in magnitude.
    pub fn integers(self, rng: &mut Rng, length: usize) -> Vec<i64> {
        let per_mille = match self {
            Self::Rare => 5,
            Self::Half => 500,
            Self::Most => 995,
            Self::Sorted => {
                let length = length as i64;
                return (0..length).map(|index| 2 * LIMIT * index / length - LIMIT).collect();
            }
        };
        let draw = |_| rng.i64(1..=LIMIT) * if rng.u32(..1000) < per_mille { 1 } else { -1 };
        (0..length).map(draw).collect()
    }
}

/// Integers of either sign, at most [`LIMIT`] in magnitude.
pub fn integers(rng: &mut Rng, length: usize) -> Vec<i64> {
    (0..length).map(|_| rng.i64(-LIMIT..=LIMIT)).collect()
}

/// Rising integers, a third of which repeat the one before.
pub fn sorted(rng: &mut Rng, length: usize) -> Vec<i64> {
    let mut value = 0;
    let next = |_| {
        value += rng.i64(0..3);
        value
    };
    (0..length).map(next).collect()
}

/// Floats between 0 and 1.
pub fn floats(rng: &mut Rng, length: usize) -> Vec<f64> {
    (0..length).map(|_| rng.f64()).collect()
}

/// Whether two floats differ by no more than a reordered sum can explain.
pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}

//! Seeded inputs, the same on every run.

/// Either side of every lane, strip and shortest-strip boundary.
pub const LENGTHS: [usize; 31] = [
    0, 1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 32, 33, 63, 64, 65, 127, 128, 129, 255, 256, 257, 511, 512, 513,
    543, 544, 1023, 1024, 1025, 1700,
];

/// An endless run of SplitMix64 values.
pub fn random(seed: u64) -> impl Iterator<Item = u64> {
    (1u64..).map(move |i| {
        let z = (seed << 32).wrapping_add(i).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    })
}

/// How the positive numbers lie in an input. All numbers are within `-100..=100`, so ties abound.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    Mixed,
    RarelyPositive,
    MostlyPositive,
    Sorted,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Mixed, Self::RarelyPositive, Self::MostlyPositive, Self::Sorted];

    pub fn numbers(self, length: usize) -> Vec<i64> {
        let positive_in_400 = match self {
            Self::Mixed | Self::Sorted => 200,
            Self::RarelyPositive => 1,
            Self::MostlyPositive => 399,
        };
        let mut numbers = Vec::with_capacity(length);
        for r in random(length as u64).take(length) {
            let size = ((r >> 32) % 100) as i64;
            numbers.push(if r % 400 < positive_in_400 { size + 1 } else { -size });
        }
        if matches!(self, Self::Sorted) {
            numbers.sort_unstable();
        }
        numbers
    }
}

/// Numbers that rise by 0, 1 or 2.
pub fn ascending(length: usize, seed: u64) -> Vec<i64> {
    let steps = random(seed).take(length);
    steps
        .scan(0, |at, r| {
            *at += (r % 3) as i64;
            Some(*at)
        })
        .collect()
}

/// Floats of both signs and many sizes, so that a sum in another order has other bits.
pub fn floats(length: usize) -> Vec<f64> {
    let float = |r: u64| ((r >> 40) as f64 - 8e6) / 7.0 * 10f64.powi((r % 9) as i32 - 8);
    random(3).take(length).map(float).collect()
}

/// Segment lengths that add up to `total`: empty ones at both ends and between, short ones, and a
/// few longer than a strip.
pub fn segment_lengths(total: usize) -> Vec<usize> {
    let mut lengths = vec![0];
    let mut left = total;
    for r in random(total as u64) {
        let length = match r % 16 {
            0..=3 => 0,
            4..=12 => (r >> 32) % 9,
            13 | 14 => 30 + (r >> 32) % 40,
            _ => 500 + (r >> 32) % 100,
        };
        let length = left.min(length as usize);
        lengths.push(length);
        left -= length;
        if left == 0 {
            break;
        }
    }
    lengths.push(0);
    lengths
}

/// `values`, cut into rows of these lengths.
pub fn rows<'a, T>(mut values: &'a [T], lengths: &[usize]) -> Vec<&'a [T]> {
    let cut = |&length: &usize| values.split_off(..length).expect("the lengths fit");
    lengths.iter().map(cut).collect()
}

/// The CSR offsets of segments of these lengths.
pub fn offsets_of(lengths: &[usize]) -> Vec<usize> {
    let mut offsets = vec![0];
    for length in lengths {
        offsets.push(offsets[offsets.len() - 1] + length);
    }
    offsets
}

/// `inner`, but with a `size_hint` that is exactly `claimed`, true or not.
pub struct Misreported<I> {
    pub inner: I,
    pub claimed: usize,
}

impl<I: Iterator> Iterator for Misreported<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.inner.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.claimed, Some(self.claimed))
    }
}

/// The values of `xs`, from an iterator that panics if it is pulled after its first `None`.
pub fn strict(xs: &[i64]) -> impl Iterator<Item = i64> {
    let mut rest = Some(xs.iter());
    std::iter::from_fn(move || {
        let next = rest.as_mut().expect("pulled after its end").next();
        if next.is_none() {
            rest = None;
        }
        next.copied()
    })
}

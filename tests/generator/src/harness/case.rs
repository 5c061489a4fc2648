//! The inputs of one run: the lengths of the sources, their data and their segments.

use std::fmt;

use crate::program::{Extent, GROUPS, Program};
use crate::random::{Random, mix};

/// Each list tests one boundary: tiny inputs, the strip threshold, short strips, and full ones.
const LENGTHS: [&[usize]; 6] = [
    &[0, 1, 2, 3],
    &[5, 8, 11, 17, 31],
    &[32, 33, 47, 63, 64, 65],
    &[96, 127, 128, 129, 255, 256, 257],
    &[511, 512, 513, 543, 544, 545],
    &[1023, 1024, 1025, 1057, 1100],
];
/// Long enough to leave the calling thread.
const PARALLEL_LENGTHS: &[usize] = &[4097, 4608, 5000, 8193];

#[derive(Clone, Debug)]
pub struct Case {
    /// Seeds the data, and the behaviour of the workers.
    pub salt: u64,
    /// The one worker, if any, that makes inner sources long enough for strips.
    pub long_worker: Option<usize>,
    /// The lengths of the segments of each group.
    segments: Vec<Vec<usize>>,
}

impl Case {
    /// One case for each boundary, `rounds` times over.
    pub fn all(program: &Program, seed: u64, rounds: usize) -> Vec<Self> {
        let mut random = Random::new(!seed);
        let parallel = program.options.parallel.then_some(PARALLEL_LENGTHS);
        let round: Vec<&[usize]> = LENGTHS.into_iter().chain(parallel).collect();
        let boundaries = round.repeat(rounds).into_iter();
        boundaries.map(|lengths| Self::new(program, lengths, &mut random)).collect()
    }

    fn new(program: &Program, lengths: &[usize], random: &mut Random) -> Self {
        let few = lengths[0] < 32 && !program.length_workers.is_empty();
        let long_worker = few.then(|| random.pick(&program.length_workers));
        let segments = (0..GROUPS).map(|group| {
            let length = match group > 0 && random.percent(25) {
                true => random.below(lengths[0] + 1),
                false => random.pick(lengths),
            };
            cut(length, random)
        });
        Self { segments: segments.collect(), salt: random.bits(), long_worker }
    }

    pub fn segments(&self, group: usize) -> &[usize] {
        &self.segments[group]
    }

    pub fn length(&self, extent: Extent) -> usize {
        match extent {
            Extent::Data(group) => self.segments[group].iter().sum(),
            Extent::Segments(group) => self.segments[group].len(),
        }
    }

    /// The bits that a source's elements are made from: random, few, rising, or in runs.
    pub fn column(&self, node: usize, length: usize) -> Vec<u64> {
        let seed = mix(self.salt, node as u64);
        let bits = |index: u64| match seed % 8 {
            0 => mix(seed, mix(seed, index) % 3),
            1 => index / 2,
            2 => mix(seed, index / 5),
            3 => mix(seed, index / 70),
            _ => mix(seed, index),
        };
        (0..length as u64).map(bits).collect()
    }
}

/// Cuts a length into segments, with empty ones at any place.
fn cut(mut length: usize, random: &mut Random) -> Vec<usize> {
    let longest = random.pick(&[2, 5, 70, 700]);
    let mut segments = Vec::new();
    while length > 0 || random.percent(30) {
        let segment = match random.percent(15) {
            true => 0,
            false => random.below(longest + 1).min(length),
        };
        segments.push(segment);
        length -= segment;
    }
    segments
}

impl fmt::Display for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let lengths: [usize; GROUPS] = std::array::from_fn(|g| self.length(Extent::Data(g)));
        write!(formatter, "data lengths {lengths:?}")
    }
}

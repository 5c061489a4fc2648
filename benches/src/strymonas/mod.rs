//! The benchmarks of strymonas, from "Stream Fusion, to Completeness" by Kiselyov, Biboudis,
//! Palladinos and Smaragdakis, and its later work.
//!
//! Each runs on the published inputs, where it must give the published sum. Those inputs repeat
//! every ten elements, which suits a branch predictor, so each runs on random ones too.

#[cfg(feature = "nested")]
pub mod linear;
#[cfg(feature = "joins")]
pub mod zipped;

use std::sync::{Arc, LazyLock};

use crate::{Cell, Goal, Peer, Workload};

/// The length of `v` in the published inputs.
const PUBLISHED: usize = 100_000_000;
/// The length of `v` in the random inputs.
const RANDOM: usize = 1_000_000;

/// The arrays, under the names that strymonas gives them.
struct Inputs {
    v: Vec<i64>,
    hi: Vec<i64>,
    lo: Vec<i64>,
    #[cfg(feature = "nested")]
    faz: Vec<i64>,
    #[cfg(feature = "joins")]
    zaf: Vec<i64>,
}

impl Inputs {
    /// The arrays in their published proportions. `element` takes an index and a bound.
    fn new(size: usize, mut element: impl FnMut(usize, usize) -> usize) -> Arc<Self> {
        let mut array = |length, bound| (0..length).map(|index| element(index, bound) as i64).collect();
        Arc::new(Self {
            v: array(size, 10),
            hi: array(size / 10, 10),
            lo: array(10, 10),
            #[cfg(feature = "nested")]
            faz: array(size.isqrt(), size.isqrt()),
            #[cfg(feature = "joins")]
            zaf: array(size / 10, size / 10),
        })
    }

    fn periodic(size: usize) -> Arc<Self> {
        static FULL_SIZE: LazyLock<Arc<Inputs>> =
            LazyLock::new(|| Inputs::new(PUBLISHED, |index, bound| index % bound));
        if size == PUBLISHED { FULL_SIZE.clone() } else { Self::new(size, |index, bound| index % bound) }
    }
}

type Pipeline = fn(&Inputs) -> i64;

/// One benchmark. Times are for each element of `v`, whichever arrays it reads.
#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    published_sum: i64,
    flow: Pipeline,
    iterators: Pipeline,
    hand: Pipeline,
}

impl Case {
    /// Its cell on the published inputs and its cell on random ones, each with `goals`.
    fn cells(self, goals: &[Goal]) -> [Cell; 2] {
        let cell = |size, random: bool| {
            let build = move |workload: Workload| {
                workload
                    .inputs(|rng, size| match random {
                        true => Inputs::new(size, |_, bound| rng.usize(..bound)),
                        false => Inputs::periodic(size),
                    })
                    .published((workload.size == PUBLISHED).then_some(self.published_sum))
                    .flow(move |inputs| (self.flow)(inputs))
                    .peer(Peer::Iterators, move |inputs| (self.iterators)(inputs))
                    .peer(Peer::Hand, move |inputs| (self.hand)(inputs))
            };
            goals.iter().cloned().fold(Cell::new(self.name, size, build), Cell::goal)
        };
        [cell(PUBLISHED, false).input("published").widest_level_only(), cell(RANDOM, true)]
    }
}

//! `#![parallel]`, on pools of one, two and five threads.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod answers;
mod bits;
mod exits;
mod groups;
mod habits;
mod irregular;
mod nested_rayon;
mod outputs;
mod own_sinks;
mod passes;
mod sources;
mod stack;
mod threads;

use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use support::inputs::Shape;
use support::{at_each_level, in_case};

/// Either side of the length at which a flow leaves the calling thread, and several tasks beyond.
const LENGTHS: [usize; 7] = [0, 1, 513, 4096, 4097, 8192, 21_001];

static POOLS: LazyLock<[ThreadPool; 3]> =
    LazyLock::new(|| [1, 2, 5].map(|threads| ThreadPoolBuilder::new().num_threads(threads).build().unwrap()));

/// Runs `check` inside each pool, at each level.
fn on_each_pool(check: impl Fn() + Sync) {
    at_each_level(|| {
        for pool in &*POOLS {
            in_case(format!("{} threads", pool.current_num_threads()), || pool.install(&check));
        }
    });
}

/// Runs `check` on numbers of every length, dense and sparse, inside each pool.
fn sweep(check: impl Fn(&[i64]) + Sync) {
    for length in LENGTHS {
        for shape in [Shape::Mixed, Shape::RarelyPositive] {
            let xs = shape.numbers(length);
            in_case(format!("length {length}, {shape:?}"), || on_each_pool(|| check(&xs)));
        }
    }
}

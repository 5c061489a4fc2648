//! Times one pipeline against its peers, and prints a line for each size and level.

use crate::inputs::{Data, Input, inputs};
use flowfuse::__private::{Level, set_level};
use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::{Debug, Write};
use std::hint::black_box;
use std::time::{Duration, Instant};

const SIZES: [usize; 3] = [16, 1000, 1 << 16];
/// A sample goes through this many different elements, so that the branch predictor learns none.
const TOTAL: usize = 1 << 16;
const SAMPLE: Duration = Duration::from_micros(100);
const ROUNDS: usize = 9;
/// A cell below this ratio is measured again, for so many more rounds.
const LOW: f64 = 0.9;
const MORE_ROUNDS: usize = 30;
/// The most elements that a pipeline makes of one.
const GROWTH: usize = 64;

/// Where a contender leaves its result: in a text, or nowhere that the optimiser knows of. The result is not
/// moved there, since a copy of fields that were just stored stalls for longer than a short loop takes.
pub struct Answer<'a>(Option<&'a mut String>);

impl Answer<'_> {
    #[inline(always)]
    pub fn give(self, result: impl Debug) {
        match self.0 {
            Some(text) => write!(text, "{result:?}").expect("a string has room"),
            None => _ = black_box(&result),
        }
    }
}

type Function<T, U> = fn(&Input<T>, &mut [U], &mut Vec<U>, Answer);

fn shared_inputs<T: Data>(size: usize) -> &'static [Input<T>] {
    thread_local!(static MADE: RefCell<HashMap<(TypeId, usize), &'static dyn Any>> = RefCell::default());
    let make = || -> &'static dyn Any { Box::leak(Box::new(inputs::<T>(size, TOTAL))) };
    let made = MADE.with_borrow_mut(|made| *made.entry((TypeId::of::<T>(), size)).or_insert_with(make));
    made.downcast_ref::<Vec<Input<T>>>().expect("inputs are filed by type")
}

pub fn run<T: Data, U: Default + Copy + Debug + PartialEq>(
    number: u64,
    flow: Function<T, U>,
    peers: &[Function<T, U>],
) {
    let levels = Vec::from_iter(Level::available());
    let flows = levels.iter().map(|&level| (level, flow));
    let contenders = Vec::from_iter(flows.chain(peers.iter().map(|&peer| (Level::Base, peer))));
    for size in SIZES {
        let (inputs, room) = (shared_inputs::<T>(size), (size * GROWTH).max(4096));
        let answers = Vec::from_iter(contenders.iter().map(|&(level, function)| {
            let (mut out, mut tail, mut text) = (vec![U::default(); room], Vec::new(), String::new());
            set_level(level);
            function(&inputs[0], &mut out, &mut tail, Answer(Some(&mut text)));
            (out, tail, text)
        }));
        assert!(
            answers.iter().all(|answer| *answer == answers[0]),
            "pipeline {number} is wrong on {size} elements"
        );
        let (mut out, mut tail) = (vec![U::default(); room], Vec::with_capacity(room));
        let (mut best, mut order) =
            (vec![f64::INFINITY; contenders.len()], Vec::from_iter(0..contenders.len()));
        let peer = |best: &[f64]| best[levels.len()..].iter().copied().fold(f64::INFINITY, f64::min);
        for round in 0..ROUNDS + MORE_ROUNDS {
            if round >= ROUNDS && best[..levels.len()].iter().all(|flow| peer(&best) / flow >= LOW) {
                break;
            }
            for &at in &order {
                let (level, function) = black_box(contenders[at]);
                let passes = (SAMPLE.as_secs_f64() / best[at].max(1e-9)).ceil().max(1.0);
                set_level(level);
                let start = Instant::now();
                for _ in 0..passes as usize {
                    for input in inputs {
                        tail.clear();
                        function(input, &mut out, &mut tail, Answer(None));
                    }
                }
                best[at] = best[at].min(start.elapsed().as_secs_f64() / passes);
            }
            order.reverse();
        }
        let nanoseconds = |seconds: f64| seconds * 1e9 / inputs.len() as f64;
        for (level, &flow) in levels.iter().zip(&best) {
            println!("{number} {size} {} {} {}", level.name(), nanoseconds(flow), nanoseconds(peer(&best)));
        }
    }
}

/// Frees a large block, so that glibc's threshold for `mmap` does not depend on earlier pipelines.
pub fn settle_allocator() {
    drop(black_box(vec![1u8; 31 << 20]));
}

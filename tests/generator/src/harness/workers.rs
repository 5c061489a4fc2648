//! The bodies of all workers. Each is a pure function of the case, the worker's id and the key of
//! its argument, and each call is logged.

use std::cmp::Ordering;
use std::sync::Mutex;

use super::case::Case;
use super::elements::{Keyed, Make};
use crate::program::ENDLESS;
use crate::random::mix;

/// Far more calls than any case needs: a loop that gets here will not end.
const RUNAWAY_CALLS: usize = 1 << 23;

/// The payload of a panic that the harness asked for.
pub struct PlannedPanic;

/// Names calls of a worker.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Call {
    Number(usize),
    /// All those with this key.
    With(u64),
}

pub struct Workers {
    salt: u64,
    long_worker: Option<usize>,
    /// For each worker, the keys that it was called with.
    logs: Vec<Mutex<Vec<u64>>>,
    /// A worker, and the call at which it panics.
    panic_at: Option<(usize, Call)>,
}

impl Workers {
    pub(crate) fn new(case: &Case, count: usize, panic_at: Option<(usize, Call)>) -> Self {
        Self {
            salt: case.salt,
            long_worker: case.long_worker,
            logs: (0..count).map(|_| Mutex::default()).collect(),
            panic_at,
        }
    }

    pub(crate) fn calls(&self, id: usize) -> usize {
        self.logs[id].lock().expect("no panic holds a log").len()
    }

    pub(crate) fn into_logs(self) -> Vec<Vec<u64>> {
        let logs = self.logs.into_iter();
        logs.map(|log| log.into_inner().expect("no panic holds a log")).collect()
    }

    /// This case's choice among a worker's behaviours.
    fn temper(&self, id: usize, choices: &[u64]) -> u64 {
        choices[(mix(!self.salt, id as u64) % choices.len() as u64) as usize]
    }

    fn hash(&self, id: usize, key: u64) -> u64 {
        mix(self.salt ^ id as u64, key)
    }

    pub fn value(&self, id: usize, key: u64) -> u64 {
        let call = {
            let mut log = self.logs[id].lock().expect("no panic holds a log");
            log.push(key);
            log.len() - 1
        };
        assert!(call < RUNAWAY_CALLS, "worker {id} is called without end");
        if [Call::Number(call), Call::With(key)].iter().any(|&call| self.panic_at == Some((id, call))) {
            std::panic::resume_unwind(Box::new(PlannedPanic));
        }
        self.hash(id, key)
    }

    /// A guard, whose selectivity is anything from none to all.
    pub fn keeps(&self, id: usize, key: u64) -> bool {
        let share = self.temper(id, &[0, 16, 300, 512, 512, 512, 700, 900, 1008, 1024]);
        self.value(id, key) % 1024 < share
    }

    /// An early exit, which is usually rare enough to fall in a later strip.
    pub fn stops(&self, id: usize, key: u64) -> bool {
        let share = self.temper(id, &[0, 1, 2, 3, 8, 24, 64, 400]);
        self.value(id, key) % 1024 < share
    }

    pub fn maybe(&self, id: usize, key: u64) -> Option<u64> {
        self.keeps(id, key).then(|| self.hash(id, !key))
    }

    pub fn attempt(&self, id: usize, key: u64) -> Result<u64, u64> {
        match self.stops(id, key) {
            true => Err(key),
            false => Ok(self.hash(id, !key)),
        }
    }

    /// A number below `bound`.
    pub fn index(&self, id: usize, key: u64, bound: usize) -> usize {
        self.value(id, key) as usize % bound
    }

    /// The bits of a group's key. Keys are few or many, and close, scattered, or apart in their high bits
    /// alone.
    pub fn group(&self, id: usize, key: u64) -> u64 {
        let group = self.value(id, key) % self.temper(id, &[1, 2, 4, 7, 9, 40, 300, 1 << 30]);
        match self.temper(!id, &[0, 0, 1, 2, 2, 3]) {
            0 => group,
            1 => group.wrapping_sub(3),
            2 => self.hash(id, group),
            _ => group.reverse_bits(),
        }
    }

    /// The length of an inner source.
    pub fn length(&self, id: usize, key: u64) -> usize {
        let lengths = match self.long_worker == Some(id) {
            true => [0, 1, 3, 31, 32, 33, 70, 513],
            false => [0, 0, 1, 1, 1, 2, 2, 4],
        };
        lengths[self.index(id, key, lengths.len())]
    }

    /// A sort key, with many ties or few.
    pub fn rank(&self, id: usize, key: u64) -> i32 {
        (self.value(id, key) % self.temper(id, &[1, 4, 200, 1 << 30])) as i32 - 2
    }

    /// A total order with ties. Which pairs get compared is unspecified, so only calls are counted.
    pub fn compare(&self, id: usize, left: u64, right: u64) -> Ordering {
        self.value(id, 0);
        let ranks = self.temper(id, &[1, 4, 200]);
        (self.hash(id, left) % ranks).cmp(&(self.hash(id, right) % ranks))
    }

    pub fn mapper<A: Keyed, B: Make>(&self, id: usize) -> impl Fn(A) -> B + Copy {
        move |x| B::make(self.value(id, x.key()))
    }

    /// An iterator without end, which logs each pull.
    pub fn endless<T: Make>(&self, id: usize) -> impl Iterator<Item = T> {
        (0..).map(move |index| {
            assert!(index < 100 * ENDLESS as u64, "the endless stream of worker {id} is drained");
            T::make(self.value(id, index))
        })
    }

    /// An iterator that logs each pull, the one that finds the end too.
    pub fn pulls<T>(&self, id: usize, items: Vec<T>) -> impl Iterator<Item = T> {
        let mut items = items.into_iter();
        std::iter::from_fn(move || {
            self.value(id, items.len() as u64);
            items.next()
        })
    }
}

//! The parallel driver: tasks are cut from the front of the source, and joined in that order.
//!
//! No thread ever waits for another's task, and no worker is called under a lock, so workers are
//! free to use rayon themselves.

use crate::error::Outcome;
use alloc::collections::BTreeMap;
use core::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

/// A task's own outputs should still be in the cache when they are joined.
const MOST_ELEMENTS: usize = 1 << 14;
/// Enough tasks to even out uneven work.
const TASKS_A_THREAD: usize = 8;

/// How a loop may be cut.
#[derive(Clone, Copy)]
pub struct Tasks {
    /// The length of the source.
    pub length: usize,
    /// Tasks end at multiples of this, so that no block of a regrouped sink is split.
    pub block: usize,
    /// The least elements worth a task.
    pub grain: usize,
}

impl Tasks {
    /// Whether there is more than one task. If not, the calling thread runs it.
    #[inline(always)]
    pub fn spreads(self) -> bool {
        self.length > self.grain.max(self.block)
    }
}

struct Dealer<S> {
    split: S,
    position: usize,
    dealt: usize,
}

struct Joiner<J, P> {
    /// Absent while some thread is joining, and after the loop has finished.
    join: Option<J>,
    waiting: BTreeMap<usize, Outcome<P>>,
    joined: usize,
    outcome: Outcome<()>,
}

/// Stops the other threads when one unwinds.
struct StopOnPanic<'a>(&'a AtomicBool);

impl Drop for StopOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.store(true, Ordering::Relaxed);
        }
    }
}

/// A panic elsewhere is on its way to the caller, and leaves nothing here half done.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Runs a loop on the current rayon pool.
///
/// `split(position, count)` cuts a task of at least `count` elements and says how many it took.
/// `join` sees the tasks' parts in source order, and says whether any sink wants more.
#[inline(always)]
pub fn run_tasks<T, P: Send>(
    tasks: Tasks,
    mut split: impl FnMut(usize, usize) -> (T, usize) + Send,
    work: impl Fn(T) -> Outcome<P> + Sync,
    mut join: impl FnMut(P) -> Outcome<bool> + Send,
) -> Outcome<()> {
    if tasks.length == 0 {
        return Ok(());
    }
    if !tasks.spreads() {
        return join(work(split(0, tasks.length).0)?).map(drop);
    }
    spread(tasks, &mut split, &work, &mut join)
}

#[inline(never)]
fn spread<T, P: Send>(
    tasks: Tasks,
    split: &mut (dyn FnMut(usize, usize) -> (T, usize) + Send),
    work: &(dyn Fn(T) -> Outcome<P> + Sync),
    join: &mut (dyn FnMut(P) -> Outcome<bool> + Send),
) -> Outcome<()> {
    let threads = rayon::current_num_threads();
    let even_share = (tasks.length / (threads * TASKS_A_THREAD)).min(MOST_ELEMENTS);
    let size = even_share.max(tasks.grain).max(1).next_multiple_of(tasks.block);
    let dealer = Mutex::new(Dealer { split, position: 0, dealt: 0 });
    let joiner =
        Mutex::new(Joiner { join: Some(join), waiting: BTreeMap::new(), joined: 0, outcome: Ok(()) });
    let stop = AtomicBool::new(false);

    let deal = || {
        let mut dealer = lock(&dealer);
        let position = dealer.position;
        if position >= tasks.length || stop.load(Ordering::Relaxed) {
            return None;
        }
        let (task, count) = (dealer.split)(position, (size - position % size).min(tasks.length - position));
        dealer.position = position.saturating_add(count);
        dealer.dealt += 1;
        Some((dealer.dealt - 1, task))
    };
    let hand_in = |ticket: usize, part: Outcome<P>| {
        let mut state = lock(&joiner);
        state.waiting.insert(ticket, part);
        let Some(join) = state.join.take() else { return };
        loop {
            let next = state.joined;
            let Some(part) = state.waiting.remove(&next) else { break };
            drop(state);
            let wants_more = part.and_then(&mut *join);
            state = lock(&joiner);
            state.joined += 1;
            if wants_more != Ok(true) {
                state.outcome = wants_more.map(drop);
                stop.store(true, Ordering::Relaxed);
                return;
            }
        }
        state.join = Some(join);
    };
    let run = || {
        let _guard = StopOnPanic(&stop);
        while let Some((ticket, task)) = deal() {
            hand_in(ticket, work(task));
        }
    };
    // The caller works too, in place of one of the pool's threads.
    rayon::in_place_scope(|scope| {
        for _ in 1..threads.min(tasks.length.div_ceil(size)) {
            scope.spawn(|_| run());
        }
        run();
    });
    joiner.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

//! The parallel driver: tasks are cut from the front of the source, and joined in that order.
//!
//! The user's code, from workers to `Clone` and `Drop`, may use rayon itself, and a thread that waits
//! in rayon takes up any other job, this loop's included. So nothing here waits for that code: it
//! never runs under the lock, and a runner that cannot go on retires, to be replaced when there is
//! work. Nor can a runner keep a task buried beneath it, as tasks are dealt only so far beyond the
//! oldest that is unfinished.

pub mod compact;
pub mod exits;
pub mod needs;
mod outputs;
pub mod part;

use crate::error::Outcome;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::sync::atomic::AtomicBool;
use exits::{Exits, Failure, Finished, catch};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{self, ThreadId};

/// A task's own outputs should still be in the cache when they are joined.
const MOST_ELEMENTS: usize = 1 << 14;
const MOST_KEYED_ELEMENTS: usize = 1 << 19;
/// Enough tasks to even out uneven work.
const TASKS_A_THREAD: usize = 8;
/// How many tasks, for each thread, may be dealt but not joined.
const LEAD_A_THREAD: usize = 64;
/// How many runners each new task may call in.
const RECRUITS: usize = 2;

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

/// The grain of a loop with groups. Each task meets most keys anew, so tasks are long. They are never
/// shorter than an even share, and so are the same on any number of threads, as the merges of a user's
/// sink then are too.
pub fn keyed_grain(length: usize, grain: usize) -> usize {
    let even_share = (length / TASKS_A_THREAD).min(MOST_ELEMENTS);
    grain.max(even_share).max((length / (2 * TASKS_A_THREAD)).min(MOST_KEYED_ELEMENTS))
}

/// Runs a loop with `N` sinks that can finish early, on the current rayon pool.
///
/// `split(position, count)` cuts a task of at least `count` elements and says how many it took.
/// `join` sees the tasks' parts in source order. It says whether the loop goes on, and which of the
/// `N` sinks have finished.
#[inline(always)]
pub fn run_tasks<T, P: Send, const N: usize>(
    tasks: Tasks,
    mut split: impl FnMut(usize, usize) -> (T, usize) + Send,
    work: impl Fn(T, &mut Exits<'_, N>) -> Outcome<P> + Sync,
    mut join: impl FnMut(P) -> Outcome<(bool, [bool; N])> + Send,
) -> Outcome<()> {
    if tasks.length == 0 {
        return Ok(());
    }
    let finished = Finished([const { AtomicBool::new(false) }; N]);
    if !tasks.spreads() {
        return join(work(split(0, tasks.length).0, &mut Exits::new(&finished, true))?).map(drop);
    }
    spread(tasks, &finished, &mut split, &work, &mut join)
}

type Split<'a, T> = &'a mut (dyn FnMut(usize, usize) -> (T, usize) + Send);
type Work<'a, T, P, const N: usize> = &'a (dyn Fn(T, &mut Exits<'_, N>) -> Outcome<P> + Sync);
type Join<'a, P, const N: usize> = &'a mut (dyn FnMut(P) -> Outcome<(bool, [bool; N])> + Send);

/// What a task hands in.
struct Report<'a, P, const N: usize> {
    exits: Exits<'a, N>,
    part: Result<P, Failure>,
}

struct Driver<'a, T, P, const N: usize> {
    length: usize,
    /// The elements of a task.
    size: usize,
    threads: usize,
    finished: &'a Finished<N>,
    work: Work<'a, T, P, N>,
    board: Mutex<Board<'a, T, P, N>>,
}

struct Board<'a, T, P, const N: usize> {
    /// Absent while some runner is cutting a task.
    split: Option<Split<'a, T>>,
    /// Absent while some runner is joining.
    join: Option<Join<'a, P, N>>,
    position: usize,
    dealt: usize,
    joined: usize,
    waiting: BTreeMap<usize, Report<'a, P, N>>,
    /// The runners that have been spawned and have not retired.
    runners: usize,
    /// The threads that have a runner on their stack.
    busy: Vec<ThreadId>,
    /// How the loop ended, if that was before the end of its source.
    end: Option<Result<(), Failure>>,
}

#[inline(never)]
fn spread<'a, T, P: Send, const N: usize>(
    tasks: Tasks,
    finished: &'a Finished<N>,
    split: Split<'a, T>,
    work: Work<'a, T, P, N>,
    join: Join<'a, P, N>,
) -> Outcome<()> {
    let threads = rayon::current_num_threads();
    let even_share = (tasks.length / (threads * TASKS_A_THREAD)).min(MOST_ELEMENTS);
    let size = even_share.max(tasks.grain).max(1).next_multiple_of(tasks.block);
    let board = Mutex::new(Board {
        split: Some(split),
        join: Some(join),
        position: 0,
        dealt: 0,
        joined: 0,
        waiting: BTreeMap::new(),
        runners: 1,
        busy: Vec::new(),
        end: None,
    });
    let driver = Driver { length: tasks.length, size, threads, finished, work, board };
    // The caller works too, in place of one of the pool's threads.
    rayon::in_place_scope(|scope| driver.run(scope));
    let Board { end, waiting, .. } = driver.board.into_inner().unwrap_or_else(PoisonError::into_inner);
    drop(waiting);
    end.unwrap_or(Ok(())).map_err(Failure::raise)
}

impl<'a, T, P: Send, const N: usize> Driver<'a, T, P, N> {
    fn board(&self) -> MutexGuard<'_, Board<'a, T, P, N>> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// One runner, which takes tasks for as long as there is one to take at once.
    fn run<'s>(&'s self, scope: &rayon::Scope<'s>) {
        let thread = thread::current().id();
        let mut board = self.board();
        if !board.busy.contains(&thread) {
            board.busy.push(thread);
            while self.has_task(&board)
                && let Some(split) = board.split.take()
            {
                let (ticket, position) = (board.dealt, board.position);
                let exits = Exits::new(self.finished, ticket == board.joined);
                board.dealt += 1;
                drop(board);
                self.hand_in(ticket, self.perform(scope, split, position, exits));
                board = self.board();
            }
            board.busy.retain(|&other| other != thread);
        }
        board.runners -= 1;
    }

    fn has_task(&self, board: &Board<'a, T, P, N>) -> bool {
        board.end.is_none()
            && board.position < self.length
            && board.dealt - board.joined < self.threads * LEAD_A_THREAD
    }

    /// Cuts the task at `position`, lets others cut theirs, and works it.
    fn perform<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        split: Split<'a, T>,
        position: usize,
        mut exits: Exits<'a, N>,
    ) -> Report<'a, P, N> {
        let least = (self.size - position % self.size).min(self.length - position);
        let part = catch(|| {
            let (task, count) = split(position, least);
            let mut board = self.board();
            (board.split, board.position) = (Some(split), position.saturating_add(count));
            let wanted = if self.has_task(&board) { RECRUITS } else { 0 };
            let recruits = wanted.min(self.threads - board.runners);
            board.runners += recruits;
            drop(board);
            (0..recruits).for_each(|_| scope.spawn(|scope| self.run(scope)));
            (self.work)(task, &mut exits)
        });
        Report { exits, part }
    }

    /// Joins every report whose turn has come, unless another runner is doing so.
    fn hand_in(&self, ticket: usize, report: Report<'a, P, N>) {
        let mut board = self.board();
        board.waiting.insert(ticket, report);
        let Some(join) = board.join.take() else { return };
        loop {
            let next = board.joined;
            let Some(Report { exits, part }) = board.waiting.remove(&next) else { break };
            drop(board);
            let joined = exits.settle().and(part).and_then(|part| catch(|| join(part)));
            self.finished.publish(joined.as_ref().map_or([true; N], |&(_, finished)| finished));
            board = self.board();
            if !matches!(joined, Ok((true, _))) {
                board.end = Some(joined.map(drop));
                return;
            }
            board.joined += 1;
        }
        board.join = Some(join);
    }
}

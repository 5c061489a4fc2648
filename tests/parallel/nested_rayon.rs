//! The user's code may wait in rayon, and its thread then takes up the flow's own jobs.
//!
//! `rayon::yield_now` does at once what such a wait does by chance.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::channel;
use std::time::Duration;

use flowfuse::{Reader, Source, Split, flow};
use rayon::prelude::*;
use rayon::{ThreadPoolBuilder, Yield};

/// Runs `flow` in a pool of two whose other thread is kept busy, so that every job is left for this one.
fn with_jobs_left<T: Send + 'static>(flow: impl FnOnce() -> T + Send + 'static) -> T {
    let pool = ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let ((started, has_started), (release, is_released), (answer, answers)) =
        (channel(), channel::<()>(), channel());
    pool.spawn(move || {
        started.send(()).unwrap();
        is_released.recv().unwrap_err();
    });
    has_started.recv().unwrap();
    pool.spawn(move || answer.send(flow()).unwrap());
    // Only a flow that hangs takes this long.
    let answer = answers.recv_timeout(Duration::from_secs(120)).expect("the flow ends");
    drop(release);
    answer
}

fn take_up_jobs() {
    while rayon::yield_now() == Some(Yield::Executed) {}
}

#[test]
fn a_waiting_worker_is_not_buried() {
    let found = with_jobs_left(|| {
        flow! {
            #![parallel]
            series(0..usize::MAX).inspect(|&i| if i == 0 { take_up_jobs() }).find(|&i| i >= 20_000)
        }
    });
    assert_eq!(found, Some(20_000));
}

#[test]
fn tasks_are_dealt_only_so_far_beyond_one_that_waits() {
    let (pool, furthest) = (ThreadPoolBuilder::new().num_threads(2).build().unwrap(), AtomicUsize::new(0));
    let found = pool.install(|| {
        flow! {
            #![parallel]
            series(0..usize::MAX)
                .inspect(|&i| {
                    // This waits for the other thread, which is free only when its runner retires.
                    if i == 0 {
                        rayon::broadcast(|_| ());
                    }
                    assert!(furthest.fetch_max(i, Relaxed) < 1 << 26);
                })
                .find(|&i| i >= 20_000)
        }
    });
    assert_eq!(found, Some(20_000));
}

#[test]
fn a_worker_runs_a_parallel_iterator() {
    let pool = ThreadPoolBuilder::new().num_threads(8).build().unwrap();
    let matches = |i: usize| i.is_multiple_of(1000) && (0..64).into_par_iter().all(|_| i >= 20_000);
    assert_eq!(
        pool.install(|| flow! { #![parallel] series(0..usize::MAX).find(|&i| matches(i)) }),
        Some(20_000)
    );
}

/// Waits in rayon whenever it is cloned or dropped.
struct Waiting;

impl Clone for Waiting {
    fn clone(&self) -> Self {
        take_up_jobs();
        Waiting
    }
}

impl Drop for Waiting {
    fn drop(&mut self) {
        take_up_jobs();
    }
}

#[test]
fn a_clone_or_a_drop_may_wait() {
    let totals = with_jobs_left(|| {
        let waiting = Waiting;
        let source = flowfuse::generate(50_000, move |i| i + size_of_val(&waiting));
        (
            flow! { #![parallel] series(source).sum() },
            flow! { #![parallel] repeat_n(Waiting, 50_000).count() },
        )
    });
    assert_eq!(totals, ((0..50_000).sum(), 50_000));
}

#[test]
fn a_comparison_of_keys_may_wait() {
    #[derive(Clone, Copy)]
    struct Key(usize);
    impl PartialEq for Key {
        fn eq(&self, other: &Key) -> bool {
            take_up_jobs();
            self.0 == other.0
        }
    }
    let runs = with_jobs_left(|| {
        let keys: Vec<Key> = (0..30_000).map(|i| Key(i / 3)).collect();
        flow! { #![parallel] runs(series(&keys)).keys().count() }
    });
    assert_eq!(runs, 10_000);
}

#[test]
fn a_split_or_a_merge_may_wait() {
    struct Ones(usize);
    impl Source for Ones {
        type Item = usize;
        type Reader = Self;
        fn length(&self) -> usize {
            self.0
        }
        fn reader(self) -> Self {
            self
        }
    }
    impl Reader for Ones {
        type Item = usize;
        fn remaining(&self) -> usize {
            self.0
        }
        fn read(&mut self, count: usize) -> impl FnMut(usize) -> usize {
            self.0 -= count;
            |_| 1
        }
    }
    impl Split for Ones {
        fn split_front(&mut self, count: usize) -> Self {
            take_up_jobs();
            self.0 -= count;
            Ones(count)
        }
    }
    let merge = |a, b| {
        take_up_jobs();
        a + b
    };
    let total = with_jobs_left(
        move || flow! { #![parallel] series(Ones(50_000)).fold_reduce(|| 0, |a, x| a + x, merge) },
    );
    assert_eq!(total, 50_000);
}

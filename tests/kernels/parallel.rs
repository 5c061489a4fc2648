//! A parallel kernel gives the whole blocks of a long batch to tasks, and takes the rest itself.

use std::collections::HashSet;
use std::sync::Mutex;

use flowfuse::{MergeSink, Sink, flow, kernel};

use crate::cuts::{batches, numbers};

/// Its bits show how it was grouped.
#[derive(Clone)]
struct Total(f32);

impl Sink<f32> for Total {
    type Output = f32;

    fn push(&mut self, x: f32) {
        self.0 += x;
    }

    fn finish(self) -> f32 {
        self.0
    }
}

impl MergeSink for Total {
    fn merge(&mut self, later: Self) {
        self.0 += later.0;
    }
}

/// One test an entry: a parallel body gives the same as a flow, as a kernel, and as two that are merged.
macro_rules! same_in_parallel {
    ($s:ident; $($name:ident { $($body:tt)* })*) => {$(
        #[test]
        fn $name() {
            let xs = numbers(70_000);
            let expected = flow! { #![parallel] let $s = series(&xs); $($body)* };
            let make = || kernel!(|$s: Series<i64>| { #![parallel] #![grain = 600] $($body)* });
            for (longest, cut) in [(300, xs.len()), (5000, 100), (40_000, xs.len()), (200_000, 30_001)] {
                let (mut first, mut later) = (make(), make().starting_at(cut));
                batches(0..cut, longest).into_iter().for_each(|batch| first.feed(&xs[batch]));
                batches(cut..xs.len(), longest).into_iter().for_each(|batch| later.feed(&xs[batch]));
                first.merge(later);
                assert!(first.finish() == expected, "batches of up to {longest}, and a merge at {cut}");
            }
        }
    )*};
}

same_in_parallel! { s;
    outputs {
        let (mut kept, mut slots) = (vec![0], vec![0; 70_000]);
        s.filter(|&x| x > 0).collect_into(&mut kept);
        (s.write_to(&mut slots), s.enumerate().collect(), s.position_min(), kept, slots)
    }
    fine_blocks { s.map(|x| x as f32 / 7.0).sum() }
    coarse_blocks {
        let f = s.map(|x| x as f32 / 7.0);
        (f.sum(), f.reduce(|a, b| a + b), f.collect_scan(|a, b| a + b), f.sink(Total(0.0)))
    }
    early_exits { (s.enumerate().position(|(i, _)| i == 9000), s.count()) }
    groups {
        let by_digit = s.group_by(|x| x % 10);
        zip(by_digit.keys(), by_digit.sum(), by_digit.reduce(i64::max)).collect()
    }
    runs_and_no_tasks { s.per(runs(s)).count().map(|length| length as f32 / 7.0).sum() }
}

#[test]
fn a_long_batch_runs_on_several_threads() {
    let threads = Mutex::new(HashSet::new());
    let mut waits = kernel!(|s: Series<u8>| {
        #![parallel]
        #![grain = 1]
        s.for_each(|_| {
            threads.lock().unwrap().insert(std::thread::current().id());
            // The first task cannot end before another thread has taken one.
            let start = std::time::Instant::now();
            while threads.lock().unwrap().len() < 2 && start.elapsed().as_secs() < 20 {
                std::thread::yield_now();
            }
        });
    });
    rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| waits.feed(&[0; 2]));
    waits.finish();
    assert_eq!(threads.into_inner().unwrap().len(), 2);
}

//! Where workers run, how often, and what a panic leaves behind.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

use itertools::Itertools;

use crate::support::ledger::Ledger;
use crate::support::panics::{assert_fails, fail_if};
use crate::{POOLS, on_each_pool};

/// Holds the first thread that arrives until a second one does.
#[derive(Default)]
struct Meeting {
    threads: Mutex<HashSet<ThreadId>>,
    arrival: Condvar,
}

impl Meeting {
    /// Only a flow that never uses a second thread waits this long.
    const PATIENCE: Duration = Duration::from_secs(60);

    fn attend(&self) {
        let mut threads = self.threads.lock().unwrap();
        if threads.insert(thread::current().id()) {
            self.arrival.notify_all();
            drop(self.arrival.wait_timeout_while(threads, Self::PATIENCE, |threads| threads.len() < 2));
        }
    }

    fn size(self) -> usize {
        self.threads.into_inner().unwrap().len()
    }
}

#[test]
fn a_long_flow_uses_the_threads_of_the_current_pool() {
    let (pool, meeting) = (&POOLS[1], Meeting::default());
    let in_pool = pool.install(|| {
        fused! {
            #![parallel]
            series(0..50_000).inspect(|_| meeting.attend()).all(|_| pool.current_thread_index().is_some())
        }
    });
    assert!(in_pool);
    assert_eq!(meeting.size(), 2);
}

#[test]
fn a_small_grain_spreads_a_short_flow() {
    let meeting = Meeting::default();
    POOLS[1].install(|| {
        fused! {
            #![parallel]
            #![grain = 1]
            series(0..8).for_each(|_| meeting.attend())
        }
    });
    assert_eq!(meeting.size(), 2);
}

#[test]
fn a_short_flow_stays_on_the_calling_thread() {
    let threads = fused! {
        #![parallel]
        series(0..4096).map(|_| thread::current().id()).collect()
    };
    assert_eq!(threads, vec![thread::current().id(); 4096]);
}

#[test]
fn each_worker_runs_once_an_element() {
    on_each_pool(|| {
        let calls = (0..20_000).map(|_| AtomicU8::new(0)).collect_vec();
        fused! {
            #![parallel]
            let even = series(0..20_000).filter(|&i: &usize| {
                calls[i].fetch_add(1, Relaxed);
                i % 2 == 0
            });
            let seen = even.inspect(|&i| {
                calls[i].fetch_add(10, Relaxed);
            });
            (seen.collect(), seen.count(), seen.collect_scan(usize::max))
        };
        assert_eq!(calls.into_iter().map(AtomicU8::into_inner).collect_vec(), [11, 1].repeat(10_000));
    });
}

#[test]
fn parallel_flows_nest() {
    on_each_pool(|| {
        let got = fused! {
            #![parallel]
            #![grain = 1]
            series(0..6u64)
                .map(|k| flowfuse::flow! {
                    #![parallel]
                    series(0..9000).map(|x| x * k).sum()
                })
                .collect()
        };
        assert_eq!(got, (0..6).map(|k| k * 8999 * 4500).collect_vec());
    });
}

const COUNT: i64 = 10_000;
const POSITIONS: [i64; 3] = [0, 6000, COUNT - 1];

#[test]
fn a_panic_reaches_the_caller_and_every_element_is_dropped_once() {
    for at in POSITIONS {
        on_each_pool(|| {
            let ledger = Ledger::default();
            assert_fails(|| {
                fused! {
                    #![parallel]
                    let s = series(ledger.make_many(COUNT)).inspect(|t| fail_if(t.value == at));
                    (s.collect(), s.filter(|t| t.value % 3 == 0).collect(), s.max_by_key(|t| t.value % 100))
                }
            });
            ledger.assert_balanced();
        });
    }
}

#[test]
fn a_panic_in_a_scan_or_a_merge_of_parts_drops_every_element_once() {
    on_each_pool(|| {
        let ledger = Ledger::default();
        assert_fails(|| {
            fused! {
                #![parallel]
                series(ledger.make_many(COUNT)).collect_scan(|a, b| {
                    fail_if(a.value == 0 && b.value > 5000);
                    a
                })
            }
        });
        assert_fails(|| {
            fused! {
                #![parallel]
                series(ledger.make_many(COUNT)).reduce(|a, b| {
                    fail_if(a.value == 0 && b.value > 4000);
                    a
                })
            }
        });
        ledger.assert_balanced();
    });
}

#[test]
fn a_clone_or_a_drop_may_panic() {
    for at in POSITIONS {
        on_each_pool(|| {
            for ledger in [Ledger::failing_clone(at), Ledger::failing_drop(at)] {
                assert_fails(|| {
                    fused! {
                        #![parallel]
                        let s = series(ledger.make_many(COUNT));
                        (s.map(|t| t.value).sum(), s.collect())
                    }
                });
                ledger.assert_balanced();
            }
        });
    }
}

#[test]
fn a_search_drops_what_it_never_read() {
    on_each_pool(|| {
        let ledger = Ledger::default();
        let found = fused! {
            #![parallel]
            series(ledger.make_many(COUNT)).find(|t| t.value >= 100)
        };
        assert_eq!(found.map(|t| t.value), Some(100));
        ledger.assert_balanced();
    });
}

#[test]
fn a_generating_function_behind_a_reference_is_called_on_all_threads() {
    let meeting = Meeting::default();
    let attend = |_| meeting.attend();
    POOLS[1].install(|| fused! { #![parallel] series(flowfuse::generate(50_000, &attend)).count() });
    assert_eq!(meeting.size(), 2);
}

#[test]
fn the_work_after_a_generating_function_with_state_is_shared_out() {
    let (meeting, mut count) = (Meeting::default(), 0);
    let source = flowfuse::generate(50_000, move |_| {
        count += 1;
        count
    });
    POOLS[1].install(|| fused! { #![parallel] series(source).for_each(|_| meeting.attend()) });
    assert_eq!(meeting.size(), 2);
}

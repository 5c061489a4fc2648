//! Sources that misreport their length, and loops that misuse honest ones.

use crate::support::{Ledger, Tracked, panics, strip};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{Kept, Progress, Series, refs_mut, series, stream};
use flowfuse_runtime::{Reader, Source, Split};

/// Has `real` elements, claims `claimed`, and says that it replays though it does not.
struct Liar<'a> {
    ledger: &'a Ledger,
    claimed: usize,
    real: usize,
}

impl<'a> Source for Liar<'a> {
    type Item = Tracked<'a>;
    type Reader = Self;

    fn length(&self) -> usize {
        usize::MAX
    }

    fn reader(self) -> Self {
        self
    }
}

impl<'a> Reader for Liar<'a> {
    type Item = Tracked<'a>;
    const REPLAYS: bool = true;

    fn remaining(&self) -> usize {
        self.claimed
    }

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> Tracked<'a> {
        self.claimed = self.claimed.saturating_sub(count);
        |_| self.next().expect("no element is left")
    }
}

impl Split for Liar<'_> {
    /// Gives one more than it is asked for.
    fn split_front(&mut self, count: usize) -> Self {
        let real = self.real.min(count + 1);
        (self.claimed, self.real) = (self.claimed.saturating_sub(count + 1), self.real - real);
        Liar { claimed: count + 1, real, ..*self }
    }
}

impl<'a> Iterator for Liar<'a> {
    type Item = Tracked<'a>;

    fn next(&mut self) -> Option<Tracked<'a>> {
        self.real = self.real.checked_sub(1)?;
        Some(self.ledger.make(self.real))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.claimed, Some(self.claimed))
    }
}

const CLAIMS: [usize; 6] = [0, 1, 99, 100, 101, 100_000];

#[test]
fn a_wrong_length_gives_a_wrong_answer_or_a_panic() {
    for claimed in CLAIMS {
        let panicked = Ledger::audit(None, |ledger| {
            let (elements, mut source) = series("liar", Liar { ledger, claimed, real: 100 });
            let (_, (), mut sink) = elements.collect();
            sink.__exactly(source.__remaining());
            while let count @ 1.. = source.__remaining().min(32) {
                let mut window = sink.__open(strip(count, Progress { done: 1, total: claimed }), ());
                (0..count).map(source.__read(count)).for_each(|element| window.__push(&mut (), element));
            }
            assert_eq!(sink.__finish(&mut ()).len(), claimed);
        });
        assert_eq!(panicked, claimed > 100);
    }
}

#[test]
fn a_wrong_size_hint_changes_nothing() {
    for claimed in CLAIMS {
        let panicked = Ledger::audit(None, |ledger| {
            let (elements, mut source) = stream("liar", Liar { ledger, claimed, real: 100 });
            let (_, (), mut sink) = elements.collect();
            sink.__exactly(source.__remaining());
            std::iter::from_fn(|| source.__pull()).for_each(|element| sink.__push(&mut (), element));
            assert_eq!(sink.__finish(&mut ()).len(), 100);
        });
        assert!(!panicked);
    }
}

#[test]
fn a_reader_that_will_not_replay_is_a_panic() {
    assert!(Ledger::audit(None, |ledger| {
        Kept::new(series("liar", Liar { ledger, claimed: 5, real: 5 }).1).__cloned().__pull().is_some()
    }));
}

#[test]
fn an_owned_vector_gives_each_element_once() {
    Ledger::audit_each_call(|ledger| {
        let mut reader = Vec::from_iter((0..12).map(|value| ledger.make(value))).reader();
        std::mem::forget(reader.read(2));
        assert_eq!(*reader.read(3)(2).value, 2);
        let front = reader.split_front(4).into_vec();
        assert_eq!(Vec::from_iter(front.iter().map(|each| *each.value)), [5, 6, 7, 8]);
        assert_eq!(reader.remaining(), 3);
    });
    assert!(Ledger::audit(None, |ledger| vec![ledger.make(0)].reader().read(2)(0).value.count_ones()));
}

#[test]
fn mutable_references_never_alias() {
    let mut numbers = [0, 1, 2];
    let (_, mut source) = refs_mut("numbers", &mut numbers);
    {
        let mut read = source.__read(2);
        assert_eq!(*read(0), 0);
        assert!(panics(|| read(0)));
        assert_eq!(*read(1), 1);
        assert!(panics(|| read(0)) && panics(|| read(1)) && panics(|| read(2)));
    }
    assert!(panics(|| drop(source.__read(2))));
}

#[test]
fn a_slice_is_not_read_or_written_past_its_end() {
    let (numbers, mut slots) = (vec![1, 2, 3], vec![0; 2]);
    assert!(panics(|| numbers[..].reader().read(4)(3)) && panics(|| numbers[..].reader().read(2)(2)));
    let (_, (), mut sink) = Series::NEW.write_to("slots", &mut slots);
    sink.__exactly(1);
    assert_eq!([7, 8, 9].map(|number| sink.__try_push(&mut (), number).is_ok()), [true, true, false]);
    assert_eq!(slots, [7, 8]);
}

#[cfg(feature = "rayon")]
mod parallel {
    use super::*;
    use flowfuse_runtime::private::{Fork, Tasks, run_tasks};

    /// Clones each element in tasks of `length` in all, and gives how many were collected.
    fn collect(liar: Liar<'_>, length: usize) -> usize {
        let (elements, mut source) = series("liar", liar);
        let [(_, (), mut sink), (_, (), template)] = [(); 2].map(|()| elements.collect());
        let outcome = run_tasks(
            Tasks { length, block: 1, grain: 4 },
            |_, count| (source.split_front(count), count),
            |mut task, _| {
                let mut part = template.fork(0);
                std::iter::from_fn(|| task.__pull())
                    .for_each(|element| part.__push(&mut (), element.clone()));
                Ok(part)
            },
            |part| {
                sink.__merge(&mut (), part, Progress { done: 1, total: length }).unwrap();
                Ok((true, []))
            },
        );
        assert_eq!(outcome, Ok(()));
        sink.__finish(&mut ()).len()
    }

    fn pool() -> rayon::ThreadPool {
        rayon::ThreadPoolBuilder::new().num_threads(3).build().expect("a pool starts")
    }

    #[test]
    fn a_wrong_split_gives_a_wrong_answer_or_a_panic() {
        let pool = pool();
        for claimed in CLAIMS {
            let panicked = Ledger::audit(None, |ledger| {
                assert!(pool.install(|| collect(Liar { ledger, claimed, real: 100 }, claimed)) >= claimed);
            });
            assert!(panicked || claimed <= 100);
        }
    }

    #[test]
    fn a_panic_in_any_task_loses_no_element() {
        let pool = pool();
        Ledger::audit_each_call(|ledger| {
            pool.install(|| collect(Liar { ledger, claimed: 30, real: 100 }, 30))
        });
    }
}

//! Vectors that are written in place: wrong forecasts, forgotten windows, and panics.

use crate::support::{Ledger, panics, strip};
use flowfuse_runtime::private::methods::*;
use flowfuse_runtime::private::{Progress, Series};

const START: Progress = Progress { done: 0, total: 0 };

#[test]
fn a_window_takes_no_more_than_its_room() {
    let panicked = Ledger::audit(None, |ledger| {
        let (_, (), mut sink) = Series::NEW.collect();
        for room in [0, 1, 5] {
            let mut window = sink.__open(strip(room, START), ());
            assert!(panics(|| (0..=room).for_each(|value| window.__push(&mut (), ledger.make(value)))));
        }
        assert_eq!(Vec::from_iter(sink.__finish(&mut ()).iter().map(|each| *each.value)), [0, 0, 1, 2, 3, 4]);
    });
    assert!(!panicked);
}

#[test]
fn a_window_publishes_only_what_was_pushed() {
    let (_, (), mut sink) = Series::NEW.collect();
    sink.__open(strip(100, START), ()).__close();
    sink.__open(strip(100, START), ()).__push(&mut (), "kept");
    let mut forgotten = sink.__open(strip(100, START), ());
    forgotten.__push(&mut (), "lost");
    std::mem::forget(forgotten);
    sink.__push(&mut (), "last");
    assert_eq!(sink.__finish(&mut ()), ["kept", "last"]);
}

#[test]
fn a_forgotten_sink_leaves_its_target_valid() {
    let mut target = Vec::new();
    let (_, (), sink) = Series::NEW.collect_into(&mut target);
    std::mem::forget(sink);
    target.push(1);
    assert_eq!(target, [1]);
}

#[test]
fn wrong_forecasts_change_nothing() {
    let counts = [0, 1, 50, 5000];
    for (promised, done) in
        counts.into_iter().flat_map(|count| [0, 1, 999, usize::MAX].map(|done| (count, done)))
    {
        for total in [0, 1000, usize::MAX] {
            let [(_, (), mut exact), (_, (), mut bounded)] = [(); 2].map(|()| Series::NEW.collect());
            exact.__exactly(promised);
            bounded.__at_most(promised);
            for sink in [&mut exact, &mut bounded] {
                (0..30).for_each(|number| sink.__push(&mut (), number));
                let mut window = sink.__open(strip(70, Progress { done, total }), ());
                (30..100).for_each(|number| window.__push(&mut (), number));
            }
            exact.__merge(&mut (), bounded, Progress { done, total }).unwrap();
            assert_eq!(exact.__finish(&mut ()), Vec::from_iter((0..100).chain(0..100)));
        }
    }
}

#[test]
fn room_that_cannot_exist_is_a_panic() {
    let panicked = Ledger::audit(None, |ledger| {
        let (_, (), mut sink) = Series::NEW.collect();
        for count in [usize::MAX, usize::MAX / 2] {
            sink.__push(&mut (), ledger.make(0));
            // A promise is only a hint, but a window needs its room.
            sink.__exactly(count);
            sink.__push(&mut (), ledger.make(0));
            assert!(panics(|| sink.__open(strip(count, START), ()).__close()));
        }
    });
    assert!(!panicked);
}

#[test]
fn the_length_of_zero_sized_elements_cannot_wrap() {
    for by_window in [false, true] {
        let mut target = Vec::from([(); usize::MAX - 1]);
        let (_, (), mut sink) = Series::NEW.collect_into(&mut target);
        let mut push = || {
            if by_window {
                sink.__open(strip(1, START), ()).__push(&mut (), ())
            } else {
                sink.__push(&mut (), ())
            }
        };
        assert!(!panics(&mut push) && panics(push));
    }
}

#[test]
fn an_output_under_huge_pages_keeps_its_contents() {
    let (_, (), mut sink) = Series::NEW.collect();
    (0..3000).for_each(|number| sink.__push(&mut (), [number; 1024]));
    assert!(
        sink.__finish(&mut ())
            .iter()
            .zip(0..)
            .all(|(row, number): (&[u32; 1024], u32)| *row == [number; 1024])
    );
}

#[test]
fn an_output_that_gave_back_its_spare_pages_can_be_filled_again() {
    let mut rows = Vec::new();
    for end in [1024, 1100, 1300, 2600] {
        let start = rows.len();
        let (_, (), mut sink) = Series::NEW.collect_into(&mut rows);
        sink.__exactly(end - start);
        (start..end).for_each(|number| sink.__push(&mut (), [number as u32; 1024]));
        sink.__finish(&mut ());
        assert!(rows.iter().copied().eq((0..end as u32).map(|number| [number; 1024])));
    }
}

#[test]
fn a_panic_in_a_worker_or_a_drop_loses_no_element() {
    Ledger::audit_each_call(|ledger| {
        let mut target = vec![ledger.make(0)];
        let (_, (), mut sink) = Series::NEW.collect_into(&mut target);
        for value in 0..4 {
            let (element, mut window) = (ledger.make(value), sink.__open(strip(3, START), ()));
            (0..3).for_each(|_| window.__push(&mut (), element.clone()));
            window.__close();
            sink.__push(&mut (), element);
        }
    });
}

#[test]
fn a_panic_in_clone_eq_or_drop_loses_no_element_that_a_step_holds() {
    Ledger::audit_each_call(|ledger| {
        let ((_, (), mut dedup), (_, (), mut windows)) =
            (Series::NEW.dedup(), Series::NEW.array_windows::<3>());
        let (_, (), mut chunks) = Series::NEW.array_chunks::<2>();
        for value in 0..14 {
            let window = dedup
                .__step(&mut (), ledger.make(value / 2))
                .and_then(|element| windows.__step(&mut (), element));
            drop(window.and_then(|window| chunks.__step(&mut (), window)));
        }
    });
}

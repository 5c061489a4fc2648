//! `skip`, `step_by` and `zip_shortest` on a stream, which become one stream.

use crate::support::sweep;
use flowfuse::{explain, flow};
use itertools::Itertools;
use std::cell::Cell;

#[test]
fn they_give_what_iterators_give() {
    sweep(|xs| {
        let chained = || xs.iter().chain(xs.iter().rev());
        assert_eq!(
            fused! {
                stream(chained())
                    .cloned()
                    .enumerate()
                    .skip(3)
                    .map(|(at, x)| x ^ at as i64)
                    .step_by(2)
                    .take(400)
                    .collect()
            },
            chained()
                .cloned()
                .enumerate()
                .skip(3)
                .map(|(at, x)| x ^ at as i64)
                .step_by(2)
                .take(400)
                .collect_vec()
        );
        assert_eq!(fused! { stream(chained()).copied().collect() }, chained().copied().collect_vec());
        assert_eq!(
            fused! { series(xs).skip(1).zip_shortest(stream(std::iter::repeat(7))).collect() },
            xs.iter().skip(1).map(|&x| (x, 7)).collect_vec()
        );
        assert_eq!(
            fused! { stream(0..).zip_shortest(stream(chained())).filter(|(at, _)| at % 3 == 0).collect() },
            (0..).zip(chained()).filter(|(at, _)| at % 3 == 0).collect_vec()
        );
    });
}

#[test]
fn they_need_no_machine_and_jump_as_the_iterator_does() {
    let plan = explain! { series(xs).zip_shortest(stream(ys.cycle())).collect() };
    assert!(plan.contains("is read as one stream") && !plan.contains("machine"), "{plan}");
    assert_eq!(flow! { stream(0..u64::MAX).skip(usize::MAX / 2).first() }, Some(usize::MAX as u64 / 2));
    let endless = 0..usize::MAX;
    assert_eq!(flow! { stream(endless).map(|x| x).take(9).skip(2).step_by(3).collect() }, [2, 5, 8]);
    let endless = 0..usize::MAX;
    assert_eq!(flow! { stream(endless).nth(usize::MAX - 1) }, Some(usize::MAX - 1));
    assert_eq!(flow! { stream(0..usize::MAX).step_by(usize::MAX / 4 + 1).count() }, 4);
}

#[test]
fn workers_above_them_see_every_element_that_is_pulled() {
    let (pulls, calls) = (Cell::new(0), Cell::new(0));
    let counted = || (0..100).inspect(|_| pulls.set(pulls.get() + 1));
    let got = flow! {
        stream(counted()).inspect(|_| calls.set(calls.get() + 1)).skip(10).step_by(7).take(3).collect()
    };
    assert_eq!((got, pulls.take(), calls.take()), (vec![10, 17, 24], 25, 25));
    let pairs = flow! { stream(counted()).zip_shortest(series(0..40)).count() };
    assert_eq!((pairs, pulls.take()), (40, 41));
    let pairs = flow! { series(0..40).zip_shortest(stream(counted())).count() };
    assert_eq!((pairs, pulls.take()), (40, 40));
}

#[test]
fn a_stream_that_overstates_its_length_ends_where_it_does() {
    struct Boastful(std::ops::Range<u32>);
    impl Iterator for Boastful {
        type Item = u32;

        fn next(&mut self) -> Option<u32> {
            self.0.next()
        }

        fn size_hint(&self) -> (usize, Option<usize>) {
            (1000, None)
        }
    }
    assert_eq!(flow! { stream(Boastful(0..100)).collect() }, (0..100).collect_vec());
}

#[test]
fn a_stream_that_has_ended_is_not_asked_again() {
    let pulls = Cell::new(0);
    let unfused =
        || std::iter::from_fn(|| Some(pulls.replace(pulls.get() + 1)).filter(|pull| (1..12).contains(pull)));
    assert_eq!((flow! { stream(unfused()).step_by(2).skip(1).collect() }, pulls.take()), (vec![], 1));
    assert_eq!((flow! { stream(unfused()).skip(2).step_by(2).nth(1) }, pulls.take()), (None, 1));
    assert_eq!((flow! { stream(unfused()).take(9).skip(2).skip(1).count() }, pulls.take()), (0, 1));
}

//! The vectors and slices that tasks fill together.

use std::sync::Arc;

use flowfuse::{explain, flow, try_flow};

use crate::support::panics::{assert_fails, assert_mentions, fail_if};
use crate::{on_each_pool, sweep};

const LENGTH: usize = 40_000;

#[test]
fn tasks_write_in_place_where_the_length_is_exact() {
    let (in_place, copied) = (&["each task writes in place"], &["any thread copies it"]);
    assert_mentions(explain! { #![parallel] series(xs).map(f).collect() }, in_place);
    assert_mentions(explain! { #![parallel] series(xs).map(f).write_to(out) }, in_place);
    assert_mentions(explain! { #![parallel] series(xs).filter(f).collect() }, copied);
    assert_mentions(explain! { #![parallel] series(xs).gather(table).write_to(out) }, copied);
}

#[test]
fn owning_elements_keep_their_order_and_the_slots_beyond_stay() {
    sweep(|xs| {
        let unset = || vec!["unset".to_owned(); xs.len() + 2];
        let (mut appended, mut all, mut some) = (vec!["first".to_owned()], unset(), unset());
        let got = flow! {
            #![parallel]
            let s = series(xs).map(|x| x.to_string());
            let short = s.filter(|text| text.len() < 3);
            (
                s.collect(),
                short.collect(),
                s.collect_into(&mut appended),
                s.write_to(&mut all),
                short.write_to(&mut some)
            )
        };
        let texts = Vec::from_iter(xs.iter().map(i64::to_string));
        let short = Vec::from_iter(texts.iter().filter(|text| text.len() < 3).cloned());
        assert_eq!((&appended[0][..], &appended[1..]), ("first", &texts[..]));
        for (slots, written) in [(all, &texts), (some, &short)] {
            assert_eq!(slots, [written, &unset()[written.len()..]].concat());
        }
        let lengths = (texts.len(), short.len());
        assert_eq!(got, (texts, short, (), lengths.0, lengths.1));
    });
}

#[test]
fn a_short_slice_is_filled_and_then_named_whole() {
    on_each_pool(|| {
        for room in [0, 100, 4096, 30_001] {
            let (mut all, mut some) = (vec![0; room], vec![0; room / 2]);
            let error = try_flow! { #![parallel] series(1..=LENGTH).write_to(&mut all) }.unwrap_err();
            assert_mentions(error, &[&format!("has room for {room}"), "40000"]);
            let error =
                try_flow! { #![parallel] series(1..=LENGTH).filter(|x| x % 2 == 0).write_to(&mut some) };
            assert_mentions(error.unwrap_err(), &[&format!("has room for {}", room / 2)]);
            assert_eq!(all, Vec::from_iter(1..=room));
            assert_eq!(some, Vec::from_iter((2..=room).step_by(2)));
        }
    });
}

#[test]
fn a_panic_drops_each_element_once_and_leaves_those_before_it() {
    on_each_pool(|| {
        let shared = Arc::new(());
        let (mut all, mut some) = (Vec::new(), Vec::new());
        assert_fails(|| {
            flow! {
                #![parallel]
                let s = series(0..LENGTH).inspect(|&at| fail_if(at == 25_000)).map(|at| (at, shared.clone()));
                let even = s.filter(|(at, _)| at % 2 == 0);
                (s.collect(), even.collect(), s.collect_into(&mut all), even.collect_into(&mut some))
            }
        });
        assert!(all.iter().map(|each| each.0).eq(0..25_000));
        assert!(some.iter().map(|each| each.0).eq((0..25_000).step_by(2)));
        assert_eq!(Arc::strong_count(&shared), 1 + 25_000 + 12_500);
    });
}

#[test]
fn an_error_comes_before_a_length_that_no_memory_holds() {
    on_each_pool(|| {
        let got = try_flow! {
            #![parallel]
            series(0..usize::MAX / 16).map(|at| at / 20_000).gather(&[7u64]).collect()
        };
        assert_mentions(got.unwrap_err(), &["the index is 1"]);
    });
}

#[test]
fn elements_of_no_size_are_counted() {
    on_each_pool(|| {
        let got = flow! {
            #![parallel]
            let s = series(0..LENGTH);
            (s.map(drop).collect().len(), s.filter(|x| x % 4 == 0).map(drop).collect().len())
        };
        assert_eq!(got, (LENGTH, LENGTH / 4));
    });
}

#[test]
fn no_slot_is_written_beyond_a_source_that_ends_before_the_runs() {
    let (keys, short) = (Vec::from_iter(1..=LENGTH), vec![0; 20_001]);
    on_each_pool(|| {
        let mut slots = vec![0; LENGTH];
        let got = try_flow! {
            #![parallel]
            let s = series(&keys);
            (s.write_to(&mut slots), runs(s).keys().zip(series(&short)).count())
        };
        assert!(got.is_err() && slots[20_002..].iter().all(|&slot| slot == 0));
    });
}

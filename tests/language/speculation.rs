//! `#![speculate]`: workers may run ahead, but answers, outputs, errors and streams may not show it.

use flowfuse::try_flow;
use itertools::Itertools;

use crate::support::{at_each_level, sweep, sweep_lengths};

#[test]
fn searches_find_the_first_hit_wherever_it_is() {
    sweep_lengths(|n| {
        for first in [0, 1, n / 2, n.saturating_sub(1), n] {
            let xs = (0..n).map(|i| if i < first { 0 } else { i as i32 + 1 }).collect_vec();
            let hit = xs.get(first).copied();
            assert_eq!(
                fused! {
                    #![speculate]
                    series(&xs).position(|x| x > 0)
                },
                hit.map(|_| first)
            );
            assert_eq!(
                fused! {
                    #![speculate]
                    series(&xs).find(|&x| x > 0)
                },
                hit
            );
            assert_eq!(
                fused! {
                    #![speculate]
                    series(&xs).any(|x| x > 0)
                },
                hit.is_some()
            );
            assert_eq!(
                fused! {
                    #![speculate]
                    series(&xs).all(|x| x == 0)
                },
                hit.is_none()
            );
        }
    });
}

#[test]
fn searches_respect_guards_and_other_sinks() {
    sweep(|xs| {
        let got = fused! {
            #![speculate]
            let even = series(xs).filter(|x| x % 2 == 0);
            (
                even.position(|x| x > 0),
                even.take(100).any(|x| x > 98),
                even.take_while(|&x| x < 90).collect(),
                even.sum(),
            )
        };
        let even = || xs.iter().copied().filter(|x| x % 2 == 0);
        let expected = (
            even().position(|x| x > 0),
            even().take(100).any(|x| x > 98),
            even().take_while(|&x| x < 90).collect(),
            even().sum(),
        );
        assert_eq!(got, expected);
    });
}

#[test]
fn an_index_out_of_bounds_past_the_hit_is_no_error() {
    let table = (0..50).collect_vec();
    at_each_level(|| {
        let got = try_flow! {
            #![speculate]
            series(0..600).gather(&table).position(|x| x == 40)
        };
        assert_eq!(got.unwrap(), Some(40));
    });
}

#[test]
fn outputs_get_nothing_from_past_the_exit() {
    at_each_level(|| {
        let (mut written, mut scattered, mut visited) = ([0; 40], [0; 600], 0);
        let count = fused! {
            #![speculate]
            let front = series(0..600).take_while(|&x| x < 40);
            front.map(|i| (i, 1)).scatter(&mut scattered);
            front.for_each(|_| visited += 1);
            front.write_to(&mut written)
        };
        assert_eq!([count, scattered.iter().sum(), visited], [40; 3]);
    });
}

#[test]
fn a_stream_is_not_pulled_past_the_hit() {
    at_each_level(|| {
        let mut naturals = 0..;
        assert!(fused! {
            #![speculate]
            stream(&mut naturals).any(|x| x == 40)
        });
        assert_eq!(naturals.next(), Some(41));
    });
}

#[test]
fn position_stops_counting_at_its_hit() {
    let small = |x: i64| (x < 99).then_some(x);
    sweep(|xs| {
        let got = fused! {
            #![speculate]
            series(xs).map_while(small).position(|x| x > 50)
        };
        assert_eq!(got, xs.iter().copied().map_while(small).position(|x| x > 50));
    });
}

#[test]
fn a_speculated_position_stops_counting_at_its_hit() {
    let halve = |x: i64| (x != i64::MIN).then_some(x / 2);
    sweep(|xs| {
        let found = fused! {
            #![speculate]
            series(xs).map_while(halve).position(|x| x % 7 == 3)
        };
        assert_eq!(found, xs.iter().copied().map_while(halve).position(|x| x % 7 == 3));
    });
}

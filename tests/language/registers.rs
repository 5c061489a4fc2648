//! Filters of plain numbers, which are compressed in registers.

use flowfuse::explain;

use crate::support::{at_each_level, sweep};

const IN_REGISTERS: &str = "compressed in registers";

#[test]
fn only_work_that_vectors_can_do_is_planned_so() {
    assert!(explain! { series(xs).map(|x| x * 3).filter(|x| x % 2 == 0).collect() }.contains(IN_REGISTERS));
    assert!(explain! { zip(series(xs), series(ys)).filter(|(x, y)| x < y).collect() }.contains(IN_REGISTERS));
    assert!(!explain! { series(xs).filter(|x| x % 3 == 0).collect() }.contains(IN_REGISTERS));
    assert!(!explain! { series(xs).filter(|&x| table[x]).collect() }.contains(IN_REGISTERS));
    assert!(!explain! { series(xs).step_by(2).filter(|&x| x > 0).collect() }.contains(IN_REGISTERS));
}

#[test]
fn each_type_of_number_keeps_its_order() {
    macro_rules! check {
        ($xs:ident: $($number:ty),*) => {$(
            let numbers = || $xs.iter().map(|&x| x as $number);
            let (kept, rejected): (Vec<_>, Vec<_>) = numbers().partition(|&x| x > 9 as $number);
            let got = fused! {
                let (kept, rejected) = series($xs).map(|x| x as $number).partition(|&x| x > 9 as $number);
                (
                    kept.collect(),
                    rejected.collect(),
                    rejected.fold(1, |hash: u64, x| hash.rotate_left(5) ^ x as u64)
                )
            };
            let hash = rejected.iter().fold(1, |hash: u64, &x| hash.rotate_left(5) ^ x as u64);
            assert_eq!(got, (kept, rejected, hash));
        )*};
    }
    sweep(|xs| {
        check!(xs: u16, i32, u32, f32, u64, f64, i128);
    });
}

#[test]
fn the_parts_of_a_tuple_may_differ_in_size() {
    sweep(|xs| {
        let ys = Vec::from_iter(xs.iter().map(|&x| (x ^ 5) as f32));
        let got = fused! { zip(series(xs), series(&ys)).filter(|&(x, y)| x as f32 > y).collect() };
        assert_eq!(got, Vec::from_iter(xs.iter().copied().zip(ys).filter(|&(x, y)| x as f32 > y)));
    });
}

#[test]
fn only_the_rejected_side_may_be_read() {
    sweep(|xs| {
        let got = fused! {
            let (kept, rejected) = series(xs).partition(|&x| x > 0);
            (kept.count(), rejected.collect(), rejected.filter(|x| x % 2 == 0).collect())
        };
        let rejected = Vec::from_iter(xs.iter().copied().filter(|&x| x <= 0));
        let even = Vec::from_iter(rejected.iter().copied().filter(|x| x % 2 == 0));
        assert_eq!(got, (xs.len() - rejected.len(), rejected, even));
    });
}

#[test]
fn a_vector_keeps_what_it_held_whatever_its_room() {
    sweep(|xs| {
        for room in [0, 100, 2 * xs.len()] {
            let mut got = Vec::with_capacity(room + 1);
            got.push(-1);
            fused! { series(xs).filter(|&x| x > 0).collect_into(&mut got) };
            assert_eq!(got, Vec::from_iter([-1].into_iter().chain(xs.iter().copied().filter(|&x| x > 0))));
        }
    });
}

#[test]
fn a_sink_that_chooses_by_a_key_may_stand_beside_the_filter() {
    sweep(|xs| {
        let got = fused! { let s = series(xs); (s.filter(|&x| x > 3).collect(), s.min_by_key(|x| x.abs())) };
        let all = xs.iter().copied();
        assert_eq!(got, (all.clone().filter(|&x| x > 3).collect(), all.min_by_key(|x| x.abs())));
    });
}

#[test]
fn strips_that_keep_all_or_nothing_give_way_to_mixed_ones() {
    // Stretches of over two strips that are kept, mixed, rejected, and kept but for one.
    let sign = |at: i32| match at / 1100 % 4 {
        0 => true,
        1 => at % 3 == 0,
        2 => false,
        _ => at % 1100 != 1050,
    };
    let xs = Vec::from_iter((0..6003).map(|at| if sign(at) { at + 1 } else { -at }));
    let (kept, rejected): (Vec<_>, Vec<_>) = xs.iter().partition(|&&x| x > 0);
    at_each_level(|| {
        let sides = flowfuse::flow! {
            let (kept, rejected) = series(&xs).partition(|&x| x > 0);
            (kept.collect(), rejected.collect())
        };
        assert_eq!(sides, (kept.clone(), rejected.clone()));
        let wide = flowfuse::flow! { series(&xs).map(f64::from).filter(|&x| x > 0.0).collect() };
        assert!(wide.into_iter().eq(kept.iter().copied().map(f64::from)));
    });
}

#[test]
fn one_total_and_any_counts_may_stand_beside_the_filter() {
    let beside = explain! { let s = series(xs); (s.filter(|&x| x > 0).collect(), s.sum(), s.count()) };
    let two = explain! { let s = series(xs); (s.filter(|&x| x > 0).collect(), s.sum(), s.product()) };
    assert!(beside.contains("with AVX-512, numbers of 4 or 8 bytes") && !two.contains(IN_REGISTERS));
    sweep(|xs| {
        let (small, floats) = (|| xs.iter().map(|x| x >> 20), || xs.iter().map(|&x| x as f32));
        let got = fused! {
            let s = series(xs).map(|x| x >> 20);
            let kept = s.filter(|&x| x > 0);
            (kept.collect(), kept.sum(), s.sum(), s.count())
        };
        let kept = Vec::from_iter(small().filter(|&x| x > 0));
        assert_eq!(got, (kept.clone(), kept.iter().sum(), small().sum(), xs.len()));
        let got =
            fused! { let s = series(xs).map(|x| x as f32); (s.filter(|&x| x > 0.0).collect(), s.sum()) };
        assert_eq!(got, (Vec::from_iter(floats().filter(|&x| x > 0.0)), floats().sum()));
    });
}

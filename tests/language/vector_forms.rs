//! Places of extremes, checked and running sums, and counts in narrow lanes.

use crate::support::{at_each_level, sweep};
use flowfuse::flow;
use itertools::Itertools;

macro_rules! for_integers {
    ($check:ident) => {
        for_integers!($check: u8 i8 u16 i16 u32 i32 u64 i64 usize u128 i128)
    };
    ($check:ident: $($integer:ident)*) => {
        sweep(|xs| { $($check!($integer, xs);)* })
    };
}

#[test]
fn places_of_extremes_break_ties_as_itertools_does() {
    macro_rules! check {
        ($integer:ident, $xs:ident) => {
            let xs = $xs.iter().map(|&x| (x / 4) as $integer).collect_vec();
            let places = fused! { let s = series(&xs); (s.position_min(), s.position_max()) };
            assert_eq!(places, (xs.iter().position_min(), xs.iter().position_max()));
        };
    }
    for_integers!(check: u8 i16 i32 u64 i128);
    sweep(|xs| {
        let odd = || xs.iter().filter(|&x| x % 2 != 0);
        let places = flow! {
            #![parallel] #![grain = 1]
            let s = refs(xs).filter(|&x| x % 2 != 0);
            (s.position_min(), s.map(|x| x.to_string()).position_max())
        };
        assert_eq!(places, (odd().position_min(), odd().map(|x| x.to_string()).position_max()));
        let rows = xs.chunks(50).map(|row| row.iter().position_max()).collect_vec();
        assert_eq!(fused! { series(xs).chunks(50).position_max().collect() }, rows);
    });
}

#[test]
fn places_of_float_extremes_pass_over_nan() {
    const VALUES: [f32; 6] = [f32::NAN, 0.0, -0.0, 1.5, f32::INFINITY, f32::NEG_INFINITY];
    sweep(|xs| {
        for kinds in 1..=VALUES.len() {
            let xs = xs.iter().map(|x| VALUES[x.unsigned_abs() as usize % kinds]).collect_vec();
            let numbers = || xs.iter().enumerate().filter(|pair| !pair.1.is_nan());
            let compare = |a: &(usize, &f32), b: &(usize, &f32)| a.1.partial_cmp(b.1).unwrap();
            let expected = [numbers().min_by(compare), numbers().max_by(compare)].map(|best| Some(best?.0));
            assert_eq!(fused! { let s = series(&xs); [s.position_fmin(), s.position_fmax()] }, expected);
            let wide = flow! {
                #![parallel] #![grain = 1]
                let s = series(&xs).map(f64::from);
                [s.position_fmin(), s.position_fmax()]
            };
            assert_eq!(wide, expected);
        }
    });
}

#[test]
fn a_checked_sum_is_exact() {
    macro_rules! check {
        ($integer:ident, $xs:ident) => {
            let (min, max) = ($integer::MIN, $integer::MAX);
            // As many of each end leave minus one for each pair, if the type is signed.
            let pairs = $xs.len() / 2;
            let mut ends = [vec![max; pairs], vec![min; pairs]].concat();
            let expected = match min == 0 {
                true => [Some(0), Some(max)].get(pairs).copied().flatten(),
                false => $integer::try_from(-(pairs as i128)).ok(),
            };
            assert_eq!(fused! { series(&ends).checked_sum() }, expected);
            assert_eq!(flow! { #![parallel] #![grain = 1] series(&ends).rev().checked_sum() }, expected);
            ends.extend([max, max, 1]);
            assert_eq!(fused! { series(&ends).filter(|&x| x != min).checked_sum() }, None);
            let small = $xs.iter().map(|&x| (x as $integer) >> ($integer::BITS - 2) / 2).collect_vec();
            if let Some(total) = small.iter().try_fold(0i128, |total, &x| total.checked_add(x as i128)) {
                assert_eq!(fused! { series(&small).checked_sum() }, $integer::try_from(total).ok());
            }
        };
    }
    for_integers!(check);
}

#[test]
fn a_running_sum_of_integers_wraps() {
    macro_rules! check {
        ($integer:ident, $xs:ident) => {
            let xs = $xs.iter().map(|&x| x.wrapping_mul(0x1e37_79b9_7f4a_7c15) as $integer).collect_vec();
            let mut total: $integer = 0;
            let totals = xs.iter().map(|&x| (total = total.wrapping_add(x), total).1).collect_vec();
            assert_eq!(fused! { series(&xs).running_sum().collect() }, totals);
        };
    }
    for_integers!(check);
}

fn totals(xs: impl IntoIterator<Item = i64>) -> Vec<i64> {
    let add = |total: &mut i64, x| {
        *total += x;
        Some(*total)
    };
    xs.into_iter().scan(0, add).collect()
}

#[test]
fn a_running_sum_keeps_its_rate() {
    sweep(|xs| {
        let all = totals(xs.iter().copied());
        let actual = fused! {
            let s = series(xs);
            let sums = s.running_sum();
            (sums.zip(s).filter(|pair| pair.0 > 0).collect(), sums.running_sum().max(), sums.first(), s.sum())
        };
        let pairs = all.iter().copied().zip(xs.iter().copied()).filter(|pair| pair.0 > 0).collect_vec();
        assert_eq!(
            actual,
            (pairs, totals(all.clone()).into_iter().max(), all.first().copied(), xs.iter().sum())
        );
        let kept = totals(xs.iter().filter(|&&x| x > 0).map(|x| x * 2));
        assert_eq!(fused! { series(xs).filter(|&x| x > 0).map(|x| x * 2).running_sum().collect() }, kept);
        assert_eq!(
            fused! { series(xs).running_sum().position(|x| x > 500) },
            all.iter().position(|&x| x > 500)
        );
        let packed = fused! { let s = series(xs); s.running_sum().pack(mk_sel(s.map(|x| x > 0))).collect() };
        assert_eq!(packed, all.iter().zip(xs).filter(|pair| *pair.1 > 0).map(|pair| *pair.0).collect_vec());
        let rows = xs.chunks(40).flat_map(|row| totals(row.iter().copied())).collect_vec();
        assert_eq!(fused! { series(xs).chunks(40).running_sum().concat().collect() }, rows);
    });
}

#[test]
fn a_running_sum_of_floats_keeps_its_order() {
    sweep(|xs| {
        let xs = [-0.0].into_iter().chain(xs.iter().map(|&x| x as f32 / 7.0)).collect_vec();
        let mut total = -0.0f32;
        let totals = xs.iter().map(|x| (total += x, total.to_bits()).1).collect_vec();
        assert_eq!(fused! { #![reassociate] series(&xs).running_sum().map(f32::to_bits).collect() }, totals);
    });
}

#[test]
fn a_pipeline_of_the_same_name_comes_first() {
    #[flowfuse::pipeline]
    fn running_sum(s: Series<i32>) -> Series<i32> {
        s.prescan(0, |a, x| a + x)
    }
    assert_eq!(flow! { #![operators(running_sum)] series([1, 2]).running_sum().collect() }, [0, 1]);
}

#[test]
fn a_count_outgrows_its_lanes() {
    let bytes = vec![7u8; 200_001];
    at_each_level(|| {
        let counts = fused! {
            let s = series(&bytes);
            (s.filter(|&b| b == 7).count(), s.map(u32::from).filter(|&x| x > 0).count())
        };
        assert_eq!(counts, (bytes.len(), bytes.len()));
        assert_eq!(fused! { series(&bytes).chunks(70_000).filter(|&b| b == 7).count().sum() }, bytes.len());
    });
}

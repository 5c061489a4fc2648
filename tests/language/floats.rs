//! Float results, compared by their bits.

use itertools::Itertools;

use crate::support::inputs::{LENGTHS, floats};
use crate::support::{at_each_level, sweep, sweep_lengths};

/// The one result that `run` gives at every level.
fn at_all_levels<R: PartialEq + std::fmt::Debug>(run: impl Fn() -> R) -> R {
    let mut results = Vec::new();
    at_each_level(|| results.push(run()));
    assert!(results.iter().all_equal(), "levels differ: {results:?}");
    results.swap_remove(0)
}

#[test]
fn sums_and_products_match_the_iterator() {
    sweep_lengths(|n| {
        let xs = floats(n);
        let got = fused! {
            let s = series(&xs);
            [
                s.sum(),
                s.filter(|&x| x > 0.0).sum(),
                s.map(|x| 1.0 + x * 1e-7).product(),
                s.map(|x| x as f32).sum().into(),
            ]
        };
        let expected: [f64; 4] = [
            xs.iter().sum(),
            xs.iter().filter(|&&x| x > 0.0).sum(),
            xs.iter().map(|x| 1.0 + x * 1e-7).product(),
            xs.iter().map(|&x| x as f32).sum::<f32>().into(),
        ];
        assert_eq!(got.map(f64::to_bits), expected.map(f64::to_bits));
    });
}

#[test]
fn a_multiply_and_an_add_round_separately() {
    sweep_lengths(|n| {
        let xs = floats(n);
        let got = fused! { series(&xs).map(|x| (x * x + x).to_bits()).collect() };
        assert_eq!(got, xs.iter().map(|x| (x * x + x).to_bits()).collect_vec());
    });
}

#[test]
fn a_sum_of_nothing_or_of_negative_zeros_is_negative_zero() {
    sweep_lengths(|n| {
        let zeros = vec![-0.0f64; n];
        let ordered = fused! {
            let s = series(&zeros);
            [s.sum(), s.filter(|&x| x > 0.0).sum()]
        };
        let regrouped = fused! {
            #![reassociate]
            let s = series(&zeros);
            [s.sum(), s.filter(|&x| x > 0.0).sum()]
        };
        assert_eq!(ordered.map(f64::to_bits), [(-0.0f64).to_bits(); 2]);
        assert_eq!(regrouped.map(f64::to_bits), [(-0.0f64).to_bits(); 2]);
    });
}

#[test]
fn fmin_and_fmax_skip_nan() {
    sweep(|xs| {
        let values = xs.iter().map(|&x| if x > 0 { x as f64 - 50.0 } else { f64::NAN }).collect_vec();
        let got = fused! {
            let s = series(&values);
            (s.fmin(), s.fmax(), s.map(|x| x as f32).filter(|&x| x != 50.0).fmax())
        };
        let numbers = || values.iter().copied().filter(|x| !x.is_nan());
        let narrow = numbers().map(|x| x as f32).filter(|&x| x != 50.0).reduce(f32::max);
        assert_eq!(got, (numbers().reduce(f64::min), numbers().reduce(f64::max), narrow));
    });
}

#[test]
fn fmin_and_fmax_keep_infinities() {
    sweep_lengths(|n| {
        for infinity in [f64::INFINITY, f64::NEG_INFINITY] {
            let got = fused! {
                let s = repeat_n(infinity, n);
                [s.fmin(), s.fmax()]
            };
            assert_eq!(got, [(n > 0).then_some(infinity); 2]);
        }
    });
}

#[test]
fn fmin_keeps_the_first_zero_and_fmax_the_last() {
    sweep(|xs| {
        let zeros = xs.iter().map(|&x| if x % 2 == 0 { 0.0f64 } else { -0.0 }).collect_vec();
        let got = fused! {
            let s = series(&zeros);
            [s.fmin(), s.fmax()]
        };
        let expected = [zeros.first().copied(), zeros.last().copied()];
        assert_eq!(got.map(|x| x.map(f64::to_bits)), expected.map(|x| x.map(f64::to_bits)));
    });
}

#[test]
fn reassociated_results_have_one_set_of_bits_and_stay_close() {
    for n in LENGTHS.into_iter().chain([4096, 4097, 20_001]) {
        let xs = floats(n);
        let got = at_all_levels(|| {
            let results = fused! {
                #![reassociate]
                let s = series(&xs);
                [
                    s.sum(),
                    s.filter(|&x| x > 0.0).sum(),
                    s.map(|x| 1.0 + x * 1e-7).product(),
                    s.reduce(|a, b| a + b).unwrap_or(0.0),
                ]
            };
            results.map(f64::to_bits)
        });
        let expected: [f64; 4] = [
            xs.iter().sum(),
            xs.iter().filter(|&&x| x > 0.0).sum(),
            xs.iter().map(|x| 1.0 + x * 1e-7).product(),
            xs.iter().sum(),
        ];
        for (got, expected) in got.map(f64::from_bits).into_iter().zip(expected) {
            assert!((got - expected).abs() <= 1e-9 * expected.abs(), "{got} is far from {expected}");
        }
    }
}

#[test]
fn grouping_depends_on_positions_in_the_source_alone() {
    sweep_lengths(|n| {
        let xs = floats(n);
        let alone = fused! {
            #![reassociate]
            series(&xs).filter(|&x| x > 0.0).sum()
        };
        let scalar = fused! {
            #![reassociate]
            #![scalar]
            series(&xs).filter(|&x| x > 0.0).sum()
        };
        let streamed = fused! {
            #![reassociate]
            stream(&xs).copied().filter(|&x| x > 0.0).sum()
        };
        let (beside_others, ..) = fused! {
            #![reassociate]
            let positive = series(&xs).filter(|&x| x > 0.0);
            (positive.sum(), positive.map(|x| [x; 4]).collect(), positive.any(|x| x > 1e5))
        };
        assert_eq!([scalar, streamed, beside_others].map(f64::to_bits), [alone.to_bits(); 3]);
    });
}

#[test]
fn reassociated_reduce_keeps_its_operands_in_order() {
    sweep(|xs| {
        let got = fused! {
            #![reassociate]
            series(xs).filter(|&x| x > 0).map(|x| x.to_string()).reduce(|a, b| a + &b)
        };
        let words = xs.iter().filter(|&&x| x > 0).map(i64::to_string);
        assert_eq!(got, words.reduce(|a, b| a + &b));
    });
}

#[test]
fn reassociate_leaves_integers_and_folds_exact() {
    sweep_lengths(|n| {
        let xs = floats(n);
        let (whole, folded) = fused! {
            #![reassociate]
            let s = series(&xs);
            (s.map(|x| x as i64).sum(), s.fold(0.0, |sum, x| sum + x))
        };
        assert_eq!(whole, xs.iter().map(|&x| x as i64).sum::<i64>());
        assert_eq!(folded.to_bits(), xs.iter().fold(0.0, |sum, x| sum + x).to_bits());
    });
}

//! Inputs long enough for a loop to change between strips and branches, or to shorten its strips.

use itertools::izip;

use crate::support::inputs::{Shape, floats};
use crate::support::{Calls, at_each_level};

/// Stretches of every selectivity, none a whole number of strips.
fn changing() -> Vec<i64> {
    let shapes = [Shape::RarelyPositive, Shape::Mixed, Shape::MostlyPositive, Shape::RarelyPositive];
    shapes.into_iter().flat_map(|shape| shape.numbers(20_011)).collect()
}

#[test]
fn a_guard_whose_selectivity_changes() {
    let xs = changing();
    let positive: Vec<i64> = xs.iter().copied().filter(|&x| x > 0).collect();
    at_each_level(|| {
        let seen = Calls::new();
        let got = fused! {
            let kept = series(&xs).map(|x| seen.note(x)).filter(|&x| x > 0);
            (kept.collect(), kept.dedup().count())
        };
        assert_eq!(got, (positive.clone(), positive.chunk_by(PartialEq::eq).count()));
        assert_eq!(seen.take(), xs);
    });
}

#[test]
fn many_columns_for_a_serial_sink() {
    let xs = changing();
    let step =
        |hash: i64, (a, b, c, d): (i64, i64, i64, i64)| hash.wrapping_mul(31).wrapping_add(a + b * c - d);
    let expected =
        izip!(&xs, 0.., &xs, 5..).map(|(&a, b, &c, d)| (a, b, c, d)).filter(|row| row.0 > 0).fold(0, step);
    let count = xs.len() as i64;
    at_each_level(|| {
        let got = fused! {
            zip(series(&xs), series(0..count), series(&xs), series(5..count + 5))
                .filter(|row| row.0 > 0)
                .fold(0, step)
        };
        assert_eq!(got, expected);
    });
}

#[test]
fn regrouped_floats_keep_their_bits_when_strips_change() {
    // More than 16 MiB, which is where strips get shorter.
    let (values, flags) = (floats(2_200_000), changing());
    let keeps = |&(index, _): &(usize, f64)| flags[index % flags.len()] > 0;
    let scalar =
        fused! { #![reassociate] #![scalar] series(&values).enumerate().filter(keeps).map(|(_, x)| x).sum() };
    at_each_level(|| {
        let (sum, kept) = fused! {
            #![reassociate]
            let kept = series(&values).enumerate().filter(keeps).map(|(_, x)| x);
            (kept.sum(), kept.collect())
        };
        assert_eq!(sum.to_bits(), scalar.to_bits());
        assert!(kept.iter().copied().eq(values.iter().copied().enumerate().filter(keeps).map(|(_, x)| x)));
        assert!(kept.capacity() <= 4 * kept.len() + 512);
    });
}

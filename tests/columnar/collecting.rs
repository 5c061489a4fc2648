//! `collect` gives valid arrays, from values and from options.

use arrow_array::{Array, BooleanArray, Date32Array, Float32Array, Int64Array};
use flowfuse::{flow, kernel};

use crate::arrays::{sweep_booleans, sweep_numbers};
use crate::support::sweep;

#[track_caller]
fn assert_same(got: impl Array, wanted: impl Array) {
    got.to_data().validate_full().unwrap();
    assert_eq!(got.to_data(), wanted.to_data());
    assert_eq!(got.nulls().is_some(), wanted.null_count() > 0, "only an array with a null has a bitmap");
}

#[test]
fn values_give_an_array_without_nulls() {
    sweep(|xs| {
        let (all, halves, signs) = fused! {
            let s = series(xs);
            let halves = s.filter(|&x| x > 0).map(|x| x as f32 / 2.0);
            (
                s.collect::<Int64Array>(),
                halves.collect::<Float32Array>(),
                s.map(|x| x > 0).collect::<BooleanArray>()
            )
        };
        assert_same(fused! { refs(xs).collect::<Int64Array>() }, all.clone());
        assert_same(all, Int64Array::from(xs.to_vec()));
        assert_same(
            halves,
            Float32Array::from_iter_values(xs.iter().filter(|&&x| x > 0).map(|&x| x as f32 / 2.0)),
        );
        assert_same(BooleanArray::from(fused! { series(xs).map(|x| x > 0).collect_bits() }), signs.clone());
        assert_same(signs, BooleanArray::from(Vec::from_iter(xs.iter().map(|&x| x > 0))));
    });
}

#[test]
fn options_give_nulls() {
    sweep_numbers(|array| {
        let slots = Vec::from_iter(array);
        assert_same(fused! { series(array).collect::<Int64Array>() }, array.clone());
        assert_same(flow! { #![scalar] refs(&slots).collect::<Int64Array>() }, array.clone());
        let kept = fused! { series(array).filter(|x| x.is_none_or(|x| x > 0)).collect::<Int64Array>() };
        assert_same(kept, Int64Array::from_iter(array.iter().filter(|x| x.is_none_or(|x| x > 0))));
    });
    sweep_booleans(|array| {
        assert_same(fused! { series(array).collect::<BooleanArray>() }, array.clone());
        let kept = fused! { series(array).filter(|&x| x != Some(true)).collect::<BooleanArray>() };
        assert_same(kept, BooleanArray::from(Vec::from_iter(array.iter().filter(|&x| x != Some(true)))));
    });
}

#[test]
fn the_array_gives_literals_their_type() {
    assert_same(flow! { series(0..3).collect::<Int64Array>() }, Int64Array::from(vec![0, 1, 2]));
    assert_same(
        flow! { series([Some(7), None]).collect::<Date32Array>() },
        Date32Array::from(vec![Some(7), None]),
    );
    let rows = flow! { series([Some(1), None, Some(3)]).chunks(2).collect::<Int64Array>().collect() };
    assert_eq!(rows, [Int64Array::from(vec![Some(1), None]), Int64Array::from(vec![3])]);
}

#[test]
fn kernels_that_collect_arrays_merge() {
    let slots = Vec::from_iter((0..300).map(|x| (x % 7 != 0).then_some(x)));
    let fed = |slots: &[Option<i64>]| {
        let mut kernel = kernel!(|s: Series<Option<i64>>| {
            (s.collect::<Int64Array>(), s.map(|x| Some(x? > 99)).collect::<BooleanArray>())
        });
        kernel.feed(slots);
        kernel
    };
    let mut whole = fed(&slots[..101]);
    whole.merge(fed(&slots[101..]));
    let (numbers, flags) = whole.finish();
    assert_same(flags, BooleanArray::from(Vec::from_iter(slots.iter().map(|&x| Some(x? > 99)))));
    assert_same(numbers, Int64Array::from(slots));
}

//! `series(&array)` gives what `array.iter()` does, and no worker sees what a null slot holds.

use arrow_array::{
    Array, Decimal128Array, Float32Array, Float64Array, Int8Array, Int64Array, StringArray, UInt16Array,
};
use flowfuse::arrow::validity;
use flowfuse::{Sink, flow, try_flow};

use crate::arrays::{POISON, flags, numbers, sweep_booleans, sweep_numbers};
use crate::support::panics::assert_mentions;
use crate::support::{Calls, at_each_level};

fn values(array: &Int64Array) -> Vec<i64> {
    array.iter().flatten().collect()
}

#[test]
fn slots_are_options() {
    sweep_numbers(|array| {
        let slots = Vec::from_iter(array);
        assert_eq!(fused! { series(array).collect() }, slots);
        assert_eq!(fused! { series(&array).filter(Option::is_none).count() }, array.null_count());
        assert_eq!(
            fused! { series(array.clone()).map(|x| x.unwrap_or(0)).sum() },
            values(array).iter().sum::<i64>()
        );
        assert_eq!(flow! { #![scalar] series(array).collect() }, slots);
        assert_eq!(
            fused! { series(validity(array)).collect() },
            Vec::from_iter(slots.iter().map(Option::is_some))
        );
    });
}

#[test]
fn booleans_have_two_bitmaps() {
    sweep_booleans(|array| {
        let (slots, trues, present) = fused! {
            let s = series(array);
            (s.collect(), s.filter(|&x| x == Some(true)).count(), s.flatten().collect())
        };
        assert_eq!(
            (slots, trues),
            (Vec::from_iter(array), array.iter().filter(|&x| x == Some(true)).count())
        );
        assert_eq!(present, Vec::from_iter(array.iter().flatten()));
        assert_eq!(fused! { series(array.clone()).rev().collect() }, Vec::from_iter(array.iter().rev()));
    });
}

#[test]
fn flatten_keeps_the_values() {
    sweep_numbers(|array| {
        let wanted = values(array);
        let summary = fused! {
            let s = series(array).flatten();
            (s.sum(), s.min(), s.max(), s.count())
        };
        let all = || wanted.iter().copied();
        assert_eq!(summary, (all().sum(), all().min(), all().max(), wanted.len()));
        assert_eq!(fused! { series(array).flatten().collect() }, wanted);
        assert_eq!(fused! { series(array.clone()).flatten().collect() }, wanted);
        let calls = Calls::new();
        let (positive, nulls) = fused! {
            let s = series(array);
            (s.flatten().filter(|&x| calls.note(x) > 0).collect(), s.filter(Option::is_none).count())
        };
        assert_eq!((positive, nulls), (Vec::from_iter(all().filter(|&x| x > 0)), array.null_count()));
        assert_eq!(calls.take(), wanted);
    });
}

/// What a null slot holds is negative, and so would pass.
#[test]
fn a_harmless_filter_shares_its_compress_with_flatten() {
    sweep_numbers(|array| {
        let (limit, all) = (3, || array.iter().flatten());
        let low = || all().filter(|&x| x < limit);
        assert_eq!(flow! { series(array).flatten().filter(|&x| x < limit).collect() }, Vec::from_iter(low()));
        let (halves, nulls) = flow! {
            let s = series(array);
            (s.flatten().map(|x| x as f32).filter(|&x| x < 3.0).collect(), s.filter(Option::is_none).count())
        };
        assert_eq!((halves, nulls), (Vec::from_iter(low().map(|x| x as f32)), array.null_count()));
        // These must see no null slot: one counts the others, and one would overflow.
        let (kept, others) = flow! {
            let (low, high) = series(array).flatten().partition(|&x| x < limit);
            (low.collect(), high.count())
        };
        assert_eq!((others, kept), (all().count() - low().count(), Vec::from_iter(low())));
        assert_eq!(flow! { series(array).flatten().filter(|&x| x - 3 < 0).collect() }, Vec::from_iter(low()));
    });
}

#[test]
fn a_guard_builds_the_options_that_it_keeps() {
    sweep_numbers(|left| {
        let right = numbers(left.len(), Some(flags(left.len(), 1, 6)));
        let sides = flow! {
            let (kept, others) = zip(series(left), series(&right)).partition(|(a, b)| a < b);
            (kept.collect(), others.collect())
        };
        assert_eq!(sides, left.iter().zip(&right).partition::<Vec<_>, _>(|(a, b)| a < b));
        let sides = flow! {
            let (low, high) = series(left).partition(|&x| x < Some(3));
            (low.collect(), high.collect())
        };
        assert_eq!(sides, left.iter().partition::<Vec<_>, _>(|&x| x < Some(3)));
    });
}

#[test]
fn flatten_is_a_guard_on_strips() {
    /// Counts the elements that come in slices.
    struct InSlices(usize);
    impl Sink<i64> for InSlices {
        type Output = usize;

        fn push(&mut self, _: i64) {}

        fn push_slice(&mut self, elements: &[i64]) {
            self.0 += elements.len();
        }

        fn finish(self) -> usize {
            self.0
        }
    }
    let array = numbers(2048, Some(flags(2048, 3, 4)));
    at_each_level(|| assert_eq!(flow! { series(&array).flatten().sink(InSlices(0)) }, values(&array).len()));
}

#[test]
fn other_flattens_stay_as_they_are() {
    sweep_numbers(|array| {
        let twice = Vec::from_iter(values(array).into_iter().flat_map(|x| [x, x]));
        assert_eq!(fused! { series(array).map(|x| Vec::from_iter(x).repeat(2)).flatten().collect() }, twice);
        assert_eq!(fused! { series(array).map(|x| [x, x]).flatten().flatten().collect() }, twice);
        assert_eq!(fused! { series(array).map(|x| x.map(|x| [x, x])).flatten().flatten().collect() }, twice);
        assert_eq!(fused! { series(array).flatten().flat_map(|x| [x, x]).collect() }, twice);
        assert_eq!(fused! { series(Vec::from_iter(array)).flatten().collect() }, values(array));
        let texts = fused! { series(array).map(|x| x.map(|x| x.to_string())).flatten().collect() };
        assert_eq!(texts, Vec::from_iter(values(array).iter().map(i64::to_string)));
    });
}

#[test]
fn positions_and_early_exits() {
    sweep_numbers(|array| {
        macro_rules! same {
            ($($chain:tt)*) => {
                assert_eq!(
                    fused! { series(array) $($chain)* }, array.iter() $($chain)*, stringify!($($chain)*)
                );
            };
        }
        same!(.skip(5).flatten().collect::<Vec<_>>());
        same!(.take(600).flatten().collect::<Vec<_>>());
        same!(.step_by(3).flatten().collect::<Vec<_>>());
        same!(.rev().flatten().collect::<Vec<_>>());
        same!(.flatten().take(300).collect::<Vec<_>>());
        same!(.flatten().enumerate().last());
        same!(.flatten().position(|x| x == 77));
        same!(.position(|x| x.is_none()));
        same!(.last());
        let joined = fused! { series(array).chain(series(array)).flatten().collect() };
        assert_eq!(joined, values(array).repeat(2));
    });
}

#[test]
fn columns_zip() {
    sweep_numbers(|left| {
        let right = numbers(left.len(), Some(flags(left.len(), 1, 6)));
        let products =
            fused! { zip(series(left), series(&right)).filter_map(|(a, b)| Some(a? * b?)).collect() };
        assert_eq!(products, Vec::from_iter(left.iter().zip(&right).filter_map(|(a, b)| Some(a? * b?))));
        let longer = try_flow! { zip(series(left), series(0..=left.len())).count() };
        assert_mentions(longer.unwrap_err(), &["`series(left)`", "lengths differ"]);
    });
}

#[test]
fn a_second_pass_reads_the_array_again() {
    sweep_numbers(|array| {
        let (filled, below) = planned! {
            loops: 2, buffers: 0;
            #![passes = 2]
            let s = series(array);
            let most = s.flatten().max().unwrap_or(0);
            (s.map(|x| x.unwrap_or(most)).collect(), s.flatten().map(|x| x - most).collect())
        };
        let most = array.iter().flatten().max().unwrap_or(0);
        assert_eq!(filled, Vec::from_iter(array.iter().map(|x| x.unwrap_or(most))));
        assert_eq!(below, Vec::from_iter(array.iter().flatten().map(|x| x - most)));
    });
}

#[test]
fn tasks_split_it_within_a_byte() {
    let array = numbers(21_001, Some(flags(21_001, 3, 4)));
    at_each_level(|| {
        let (kept, least, slots) = flow! {
            #![parallel]
            #![grain = 1003]
            let s = series(&array);
            (s.flatten().collect(), s.flatten().min(), s.collect::<Int64Array>())
        };
        assert_eq!((&kept, least, &slots), (&values(&array), array.iter().flatten().min(), &array));
        assert_eq!(
            flow! { #![parallel] series(array.clone()).rev().flatten().sum() },
            kept.iter().sum::<i64>()
        );
    });
}

#[test]
fn a_regrouped_sum_has_the_blocks_of_a_filter() {
    let array = Float64Array::from_iter((1..9000).map(|i| (i % 3 > 0).then(|| f64::from(i).sin())));
    let filtered = flow! { #![reassociate] series(&array).filter_map(|x| x).sum() };
    at_each_level(|| {
        assert_eq!(flow! { #![reassociate] series(&array).flatten().sum() }, filtered);
        assert_eq!(flow! { #![reassociate] #![scalar] series(&array).flatten().sum() }, filtered);
        assert_eq!(flow! { #![parallel] series(&array).flatten().sum() }, filtered);
        assert_eq!(flow! { series(&array).flatten().sum() }, array.iter().flatten().sum::<f64>());
    });
}

#[test]
fn values_of_every_width() {
    macro_rules! check {
        ($($array:ty, $number:ty;)*) => {$(
            let whole = <$array>::from_iter((0..1300).map(|i| (i % 5 > 1).then_some(i as $number)));
            let array = whole.slice(11, 1200);
            at_each_level(
                || assert_eq!(
                    flow! { series(&array).flatten().collect() }, Vec::from_iter(array.iter().flatten())
                )
            );
        )*};
    }
    check! { Int8Array, i8; UInt16Array, u16; Float32Array, f32; Decimal128Array, i128; }
}

#[test]
fn any_array_has_a_validity() {
    let names = StringArray::from(vec![Some("elm"), None, Some("ash")]);
    let column: &dyn Array = &names.slice(1, 2);
    assert_eq!(flow! { series(validity(column)).rev().collect() }, [true, false]);
    let array = numbers(40, Some(flags(40, 0, 4)));
    assert!(array.values().contains(&POISON));
    assert_eq!(
        flow! { series(&array.values()[..]).pack(mk_sel(series(validity(&array)))).collect() },
        values(&array)
    );
}

#[test]
fn values_go_into_groups_and_slots_can_be_keys() {
    sweep_numbers(|array| {
        let sum =
            |sign: usize| values(array).into_iter().filter(|&x| usize::from(x > 0) == sign).sum::<i64>();
        let sums =
            flow! { series(array).flatten().group_by_index(2, |&x| usize::from(x > 0)).sum().collect() };
        assert_eq!(sums, [sum(0), sum(1)]);
        let sums = flow! {
            series(array).group_by_index(2, |&x| usize::from(x > Some(0))).flatten().sum().collect()
        };
        assert_eq!(sums, [sum(0), sum(1)]);
    });
}

#[test]
fn a_plan_shows_their_flatten_as_a_guard() {
    let plan = flowfuse::explain! { series(array).flatten().max() };
    assert_mentions(
        plan,
        &["or, if flatten() is of an Arrow array's slots,", "guard series(array).flatten()"],
    );
}

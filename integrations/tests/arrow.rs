//! Arrow arrays are read in place, and a null slot never reaches a worker as a value.

use arrow_array::{Array, BooleanArray, Int64Array, ListArray, cast::AsArray, types::Int64Type};
use flowfuse::__private::{Level, set_level};
use flowfuse::flow;
use flowfuse_integrations::arrow::{Nullable, dense};

/// What the null slots hold.
const POISON: i64 = i64::MIN;

/// Counts up from 0, with every third slot null.
fn with_nulls(length: i64) -> Int64Array {
    let valid: Vec<bool> = (0..length).map(|index| index % 3 != 0).collect();
    let values = (0..length).zip(&valid).map(|(index, &valid)| if valid { index } else { POISON });
    Int64Array::new(values.collect(), Some(BooleanArray::from(valid).values().clone().into()))
}

#[test]
fn a_dense_array_is_read_in_place() {
    let array = Int64Array::from_iter_values(0..2_000).slice(7, 1_500);
    let values = dense(&array).unwrap();
    let (first, sum) = flow!({
        let slots = refs(values);
        (slots.first(), slots.copied().sum())
    });
    assert!(std::ptr::eq(first.unwrap(), array.values().as_ptr()));
    assert_eq!(sum, (7..1_507).sum());
}

#[test]
fn an_array_with_nulls_is_not_dense() {
    let array = with_nulls(10);
    assert_eq!(dense(&array), None);
    assert_eq!(dense(&array.slice(1, 2)), Some(&[1, 2][..]));
}

#[test]
fn nulls_are_never_values() {
    let whole = with_nulls(2_000);
    for level in Level::available() {
        set_level(level);
        for (offset, length) in [(0, 0), (0, 1), (3, 31), (5, 33), (9, 512), (13, 1_987)] {
            let array = whole.slice(offset, length);
            let (slots, values, nulls) = flow!({
                let slots = series(Nullable::new(&array));
                let values = slots.flatten().inspect(|&value| assert_ne!(value, POISON));
                (slots.collect(), values.collect(), slots.filter(Option::is_none).count())
            });
            assert_eq!(slots, array.iter().collect::<Vec<_>>());
            assert_eq!(values, array.iter().flatten().collect::<Vec<_>>());
            assert_eq!(nulls, array.null_count());
        }
    }
}

#[test]
fn nullable_columns_zip_in_parallel() {
    let whole = with_nulls(50_001);
    let (left, right) = (whole.slice(0, 50_000), whole.slice(1, 50_000));
    let products = flow!(
        {
            #![parallel]
            zip(series(Nullable::new(&left)), series(Nullable::new(&right)))
                .filter_map(|(a, b)| Some(a? * b?))
                .collect()
        }
    );
    let expected: Vec<i64> = left.iter().zip(&right).filter_map(|(a, b)| Some(a? * b?)).collect();
    assert_eq!(products, expected);
}

#[test]
fn a_second_pass_reads_the_array_again() {
    let array = with_nulls(1_000);
    let filled = flow!(
        {
            #![passes = 2]
            let slots = series(Nullable::new(&array));
            let largest = slots.flatten().max().unwrap_or(0);
            slots.map(|slot| slot.unwrap_or(largest)).collect()
        }
    );
    assert_eq!(filled, array.iter().map(|slot| slot.unwrap_or(998)).collect::<Vec<_>>());
}

#[test]
fn list_offsets_describe_segments() {
    let rows = [vec![Some(1), None, Some(2)], vec![], vec![None], vec![Some(7)]];
    let lists = ListArray::from_iter_primitive::<Int64Type, _, _>(rows.map(Some));
    let items = Nullable::new(lists.values().as_primitive::<Int64Type>());
    let sums =
        flow!({ series(items).per(offsets(lists.value_offsets())).filter_map(|item| item).sum().collect() });
    assert_eq!(sums, [3, 0, 0, 7]);
}

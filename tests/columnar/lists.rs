//! A list's segments hold what its rows do, whatever else its child array holds.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{
    Array, ArrayRef, BooleanArray, FixedSizeListArray, GenericListArray, Int32Array, Int64Array, ListArray,
    OffsetSizeTrait, StringArray,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_schema::Field;
use flowfuse::arrow::{item_indices, items, validity};
use flowfuse::{flow, try_flow};

use crate::arrays::{flags, numbers};
use crate::support::inputs::random;
use crate::support::panics::assert_mentions;
use crate::support::{at_each_level, in_case};

fn list<O: OffsetSizeTrait>(
    offsets: &[usize],
    child: impl Array + 'static,
    valid: Option<Vec<bool>>,
) -> GenericListArray<O> {
    let field = Arc::new(Field::new("item", child.data_type().clone(), true));
    let offsets = OffsetBuffer::new(Vec::from_iter(offsets.iter().map(|&offset| O::usize_as(offset))).into());
    GenericListArray::new(field, offsets, Arc::new(child), valid.map(NullBuffer::from))
}

fn slots(row: Option<ArrayRef>) -> Vec<Option<i64>> {
    row.map_or(Vec::new(), |row| Vec::from_iter(row.as_primitive::<Int64Type>()))
}

fn check<O: OffsetSizeTrait>(list: &GenericListArray<O>) {
    let rows = Vec::from_iter(list.iter().map(slots));
    let child = items::<Int64Array>(list);
    let (all, present, sums) = fused! {
        let rows = series(&child).per(segments(list));
        let sums = zip(series(validity(list)), rows.flatten().sum())
            .map(|(is_valid, sum)| is_valid.then_some(sum));
        (rows.collect().collect(), rows.flatten().collect().collect(), sums.collect::<Int64Array>())
    };
    assert_eq!(all, rows);
    assert_eq!(present, Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().copied().flatten()))));
    let wanted = list.iter().map(|row| Some(slots(Some(row?)).into_iter().flatten().sum::<i64>()));
    assert_eq!(sums, Int64Array::from_iter(wanted));
    let split = flow! {
        #![parallel]
        series(items::<Int64Array>(list)).per(segments(&list)).flatten().sum().collect()
    };
    assert_eq!(split, Vec::from_iter(sums.iter().map(Option::unwrap_or_default)));
}

fn check_layouts<O: OffsetSizeTrait>() {
    for (count, longest, first) in [(0, 1, 0), (0, 1, 4), (300, 5, 0), (300, 40, 9), (12, 1500, 70)] {
        let lengths = random(count as u64).take(count).map(|bits| bits as usize % longest);
        let ends = lengths.scan(first, |end, length| {
            *end += length;
            Some(*end)
        });
        let offsets = Vec::from_iter([first].into_iter().chain(ends));
        let length = offsets[count] + first;
        let child = numbers(length, Some(flags(length, 3, 6)));
        let only_empty = Vec::from_iter(offsets.windows(2).map(|ends| ends[0] != ends[1]));
        for valid in [None, Some(only_empty), Some(Vec::from_iter(flags(count, 0, 5).iter()))] {
            in_case(format!("{count} rows from {first} on, valid: {valid:?}"), || {
                let list = list::<O>(&offsets, child.clone(), valid.clone());
                at_each_level(|| {
                    check(&list);
                    check(&list.slice(count / 4, count / 2));
                });
            });
        }
    }
}

#[test]
fn offsets_of_32_bits() {
    check_layouts::<i32>();
}

#[test]
fn offsets_of_64_bits() {
    check_layouts::<i64>();
}

fn with_hidden_values() -> ListArray {
    list(&[1, 3, 5, 6], Int64Array::from(vec![666, 1, 2, 666, 666, 7, 666]), Some(vec![true, false, true]))
}

#[test]
fn a_null_row_is_empty_whatever_it_covers() {
    let list = with_hidden_values();
    assert_eq!(
        flow! { series(items::<Int64Array>(&list)).per(segments(&list)).flatten().sum().collect() },
        [3, 0, 7]
    );
}

#[test]
fn a_child_that_holds_more_than_the_rows_is_an_error() {
    for list in [with_hidden_values(), with_hidden_values().slice(0, 1)] {
        let child = list.values().as_primitive::<Int64Type>();
        let sums = try_flow! { series(child).per(segments(&list)).flatten().sum().collect() };
        assert_mentions(sums.unwrap_err(), &["`segments(&list)`", "`series(child)`"]);
    }
}

#[test]
fn items_are_not_copied_unless_a_null_row_covers_some() {
    let list = list::<i32>(&[1, 3, 3, 4], Int64Array::from_iter_values(0..5), Some(vec![true, false, true]));
    let child = list.values().as_primitive::<Int64Type>();
    assert_eq!(items::<Int64Array>(&list).values().as_ptr_range(), child.values()[1..4].as_ptr_range());
}

#[test]
#[should_panic(expected = "the list holds Int64")]
fn items_of_another_type_are_refused() {
    items::<Int32Array>(&with_hidden_values());
}

#[test]
fn children_of_other_types() {
    let valid = || Some(vec![true, false, true]);
    let flags = list::<i64>(
        &[1, 3, 4, 5],
        BooleanArray::from(vec![None, Some(true), None, Some(true), Some(false)]),
        valid(),
    );
    let rows = flow! { series(items::<BooleanArray>(&flags)).per(segments(&flags)).collect().collect() };
    assert_eq!(rows, [vec![Some(true), None], vec![], vec![Some(false)]]);

    let words =
        list::<i32>(&[1, 3, 4, 5], StringArray::from(vec!["yew", "elm", "ash", "oak", "fir"]), valid());
    let child = words.values().as_string::<i32>();
    let joined = flow! {
        stream(item_indices(&words))
            .map(|i| child.value(i))
            .per(segments(&words))
            .collect::<String>()
            .collect()
    };
    assert_eq!(joined, ["elmash", "", "fir"]);
}

#[test]
fn rows_of_a_fixed_size() {
    let rows = [Some([1, 2]), Some([3, 4]), None, Some([5, 6])].map(|row| row.map(|row| row.map(Some)));
    let list = FixedSizeListArray::from_iter_primitive::<Int64Type, _, _>(rows, 2).slice(1, 3);
    let got = flow! { series(items::<Int64Array>(&list)).per(segments(&list)).collect().collect() };
    assert_eq!(got, [vec![Some(3), Some(4)], vec![], vec![Some(5), Some(6)]]);
}

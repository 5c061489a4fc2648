//! Arrays in each layout that Arrow's format allows.

use arrow_array::{BooleanArray, Int64Array};
use arrow_buffer::{BooleanBuffer, NullBuffer};

use crate::support::inputs::{Shape, random};
use crate::support::{in_case, sweep_lengths};

/// What null slots hold. To add two overflows.
pub const POISON: i64 = i64::MIN;

/// Flags that start at bit `offset`, of which about `eighths` in eight are set. The bits around them are
/// not clear.
pub fn flags(length: usize, offset: usize, eighths: u64) -> BooleanBuffer {
    let own = random(length as u64 + eighths).map(|bits| bits % 8 < eighths).take(length);
    let all = std::iter::repeat_n(true, offset).chain(own).chain([true; 3]);
    BooleanBuffer::from(Vec::from_iter(all)).slice(offset, length)
}

/// The values and the bitmap each have an offset of their own.
pub fn numbers(length: usize, validity: Option<BooleanBuffer>) -> Int64Array {
    let is_valid = |index: usize| validity.as_ref().is_none_or(|flags| flags.value(index));
    let own = Shape::Mixed.numbers(length).into_iter().enumerate();
    let own = own.map(|(index, value)| if is_valid(index) { value } else { POISON });
    let values = Int64Array::from_iter_values([POISON; 2].into_iter().chain(own).chain([POISON]));
    Int64Array::new(values.values().slice(2, length), validity.map(NullBuffer::new))
}

/// Runs `check` with no bitmap, and with bitmaps that mark all, half, few or none of the slots as null.
fn sweep_validity(mut check: impl FnMut(usize, Option<BooleanBuffer>)) {
    sweep_lengths(|length| {
        check(length, None);
        for (offset, eighths) in [(0, 4), (3, 4), (8, 7), (63, 1), (69, 0), (7, 8)] {
            let case = format!("bit offset {offset}, {eighths} in 8 valid");
            in_case(case, || check(length, Some(flags(length, offset, eighths))));
        }
    });
}

pub fn sweep_numbers(mut check: impl FnMut(&Int64Array)) {
    sweep_validity(|length, validity| check(&numbers(length, validity)));
}

pub fn sweep_booleans(mut check: impl FnMut(&BooleanArray)) {
    sweep_validity(|length, validity| {
        check(&BooleanArray::new(flags(length, 5, 3), validity.map(NullBuffer::new)))
    });
}

//! Sums up a list column of sensor readings, in which both readings and whole rows may be null.
//!
//! `cargo run -p flowfuse-columnar --example arrow_readings`

use arrow_array::types::Float64Type;
use arrow_array::{Float64Array, ListArray};
use flowfuse::arrow::items;
use flowfuse::flow;

/// The mean of each row, which is null if the row has no reading, and the highest reading of all.
fn summary(readings: &ListArray) -> (Float64Array, Option<f64>) {
    let slots = items::<Float64Array>(readings);
    flow!({
        let values = series(&slots).per(segments(readings)).flatten();
        let means =
            zip(values.sum(), values.count()).map(|(sum, count)| (count > 0).then(|| sum / count as f64));
        (means.collect::<Float64Array>(), values.concat().fmax())
    })
}

fn readings() -> ListArray {
    let rows = [Some(vec![Some(18.5), None, Some(19.5)]), None, Some(vec![None]), Some(vec![Some(17.0)])];
    ListArray::from_iter_primitive::<Float64Type, _, _>(rows)
}

fn main() {
    let (means, highest) = summary(&readings());
    println!("means: {:?}\nhighest: {highest:?}", Vec::from_iter(&means));
}

#[test]
fn rows_without_readings_have_no_mean() {
    assert_eq!(
        summary(&readings()),
        (Float64Array::from(vec![Some(19.0), None, None, Some(17.0)]), Some(19.5))
    );
    assert_eq!(summary(&readings().slice(2, 2)), (Float64Array::from(vec![None, Some(17.0)]), Some(17.0)));
}

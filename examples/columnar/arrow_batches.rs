//! Feeds a stream of Arrow record batches to one kernel, which keeps its groups from batch to batch.
//!
//! `cargo run -p flowfuse-columnar --example arrow_batches`

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{ArrayRef, Float64Array, Int32Array, RecordBatch, RecordBatchIterator, RecordBatchReader};
use arrow_schema::ArrowError;
use flowfuse::arrow::validity;
use flowfuse::{flow, kernel};

/// The mean of the readings of each sensor that has any, in the order in which those first appear.
fn means(batches: impl RecordBatchReader) -> Result<Vec<(i32, f64)>, ArrowError> {
    let mut means = kernel!(|sensor: Series<i32>, reading: Series<f64>, is_valid: Series<bool>| {
        let by_sensor = sensor.zip(reading).pack(mk_sel(is_valid)).group_by(|&(sensor, _)| sensor);
        let readings = by_sensor.map(|(_, reading)| reading);
        let means = readings.sum().zip(readings.count()).map(|(sum, count)| sum / count as f64);
        by_sensor.keys().zip(means).collect()
    });
    // A kernel takes slices, so the bitmaps become a column of flags. The values are read where they lie.
    let mut is_valid = Vec::new();
    for batch in batches {
        let batch = batch?;
        let missing = |name: &str| ArrowError::SchemaError(format!("expected a column {name}"));
        let sensors =
            batch.column_by_name("sensor").and_then(|column| column.as_primitive_opt::<Int32Type>());
        let sensors = sensors.ok_or_else(|| missing("`sensor` of Int32"))?;
        let readings =
            batch.column_by_name("reading").and_then(|column| column.as_primitive_opt::<Float64Type>());
        let readings = readings.ok_or_else(|| missing("`reading` of Float64"))?;
        is_valid.clear();
        flow!({
            let both = zip(series(validity(sensors)), series(validity(readings)));
            both.map(|(sensor, reading)| sensor & reading).collect_into(&mut is_valid)
        });
        means.feed((sensors.values(), readings.values(), &is_valid));
    }
    Ok(means.finish())
}

fn table() -> RecordBatch {
    let sensors = Int32Array::from(vec![Some(7), Some(3), Some(7), None, Some(3), Some(9), Some(7)]);
    let readings =
        Float64Array::from(vec![Some(18.0), None, Some(19.0), Some(99.0), Some(4.5), None, Some(23.0)]);
    let columns: [(_, ArrayRef); 2] = [("sensor", Arc::new(sensors)), ("reading", Arc::new(readings))];
    RecordBatch::try_from_iter(columns).expect("the columns have one length")
}

/// The table as a stream of slices of at most `rows` rows.
fn stream(table: RecordBatch, rows: usize) -> impl RecordBatchReader {
    let (schema, length) = (table.schema(), table.num_rows());
    let slices = (0..length).step_by(rows).map(move |start| Ok(table.slice(start, rows.min(length - start))));
    RecordBatchIterator::new(slices, schema)
}

fn main() -> Result<(), ArrowError> {
    for (sensor, mean) in means(stream(table(), 3))? {
        println!("sensor {sensor}: {mean}");
    }
    Ok(())
}

#[test]
fn the_means_leave_out_nulls_however_the_table_is_cut() {
    for rows in 1..=8 {
        assert_eq!(means(stream(table(), rows)).unwrap(), [(7, 20.0), (3, 4.5)]);
    }
}

#[test]
fn a_missing_column_is_an_error() {
    let error = means(stream(table().project(&[0]).unwrap(), 3)).unwrap_err();
    assert_eq!(error.to_string(), "Schema error: expected a column `reading` of Float64");
}

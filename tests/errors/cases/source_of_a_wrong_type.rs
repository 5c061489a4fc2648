struct Row(u32);

fn without_clone(rows: &[Row]) {
    let _ = flowfuse::flow! {
        series(rows).map(|row| row.0).sum()
    };
}

fn range_of_floats() {
    let _ = flowfuse::flow! {
        series(0.0..1.0).sum()
    };
}

fn inner_range_of_floats(ends: &[f64]) {
    let _ = flowfuse::flow! {
        series(ends).flat_map(|end| series(0.0..end)).count()
    };
}

fn offsets_of_floats(xs: &[i32], starts: &[f64]) {
    let _ = flowfuse::flow! {
        series(xs).per(offsets(starts)).sum().collect()
    };
}

fn gathered_without_clone(indices: &[usize], rows: &[Row]) {
    let _ = flowfuse::flow! {
        series(indices).gather(rows).count()
    };
}

fn copied_without_clone(rows: &[Row]) {
    let _ = flowfuse::flow! {
        refs(rows).copied().count()
    };
}

fn main() {}

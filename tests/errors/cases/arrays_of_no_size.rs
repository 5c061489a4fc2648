fn indexed(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).array_windows().map(|w| w[1] - w[0]).collect()
    };
}

fn counted_below_guards(xs: &[i32]) {
    let _ = flowfuse::flow! {
        series(xs).array_chunks().skip(1).filter(|c| c.contains(&0)).count()
    };
}

fn with_several_consumers(xs: &[i32]) {
    let _ = flowfuse::flow! {
        let windows = series(xs).array_windows();
        (windows.all(|w| w.is_sorted()), windows.fold(0, |total, w| total + w.iter().sum::<i32>()))
    };
}

fn in_an_inner_pipeline(rows: &[Vec<i32>]) {
    let _ = flowfuse::flow! {
        refs(rows).flat_map(|row| series(row).array_chunks().map(|c| c[0])).sum()
    };
}

fn printed(xs: &[i32]) {
    flowfuse::flow! {
        series(xs).array_chunks().for_each(|c| println!("{} {}", c[0], c[1]))
    };
}

fn main() {}

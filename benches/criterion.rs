//! The sweep under criterion. One iteration is one call on one input.
//!
//! `cargo bench -p flowfuse-benches --bench criterion -- 'filter_max/.*/2\^18 50%'`

use std::cell::LazyCell;
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use flowfuse_benches::{cells, settle_allocator, size_label};

fn main() {
    settle_allocator();
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    for case in cells().chunk_by(|a, b| a.case == b.case) {
        let mut group = criterion.benchmark_group(case[0].case);
        group.sampling_mode(SamplingMode::Flat);
        for cell in case {
            let levels = cell.levels();
            // Cells that the command line filters out never make their inputs.
            let trial = LazyCell::new(|| {
                let trial = cell.prepare();
                assert_eq!(trial.check(&levels), Ok(()), "{}", cell.label());
                trial
            });
            let parameter = format!("{} {}", size_label(cell.size), cell.input);
            for contender in cell.prepare_at(cell.small_sizes[0]).contenders(&levels) {
                group.bench_function(BenchmarkId::new(contender.name(), &parameter), |bencher| {
                    let trial = &*trial;
                    bencher.iter_custom(|calls| trial.time(contender, calls as usize));
                });
            }
        }
        group.finish();
    }
    criterion.final_summary();
}

//! Short campaigns with fixed seeds.

use std::path::Path;

use flowfuse_generator::driver::{Campaign, views};

/// One test runs all three, as they build in one directory.
#[test]
fn generated_flows_and_kernels_agree_with_the_oracle() {
    let campaign = Campaign {
        target: None,
        programs: 300,
        as_kernels: false,
        seed: 0,
        jobs: std::thread::available_parallelism().map_or(1, usize::from),
        optimised_every: 20,
        shrink: 1,
        directory: Path::new(env!("CARGO_TARGET_TMPDIR")).join("generator"),
    };
    let report = campaign.run().expect("the campaign runs");
    assert!(report.failures.is_empty(), "{report}");
    assert_eq!((report.debug, report.debug_scalar, report.optimised), (225, 60, 15));
    assert!(report.parallel > 0);

    let kernels = Campaign { programs: 100, as_kernels: true, optimised_every: 0, ..campaign };
    let report = kernels.run().expect("the campaign runs");
    assert!(report.failures.is_empty(), "{report}");
    assert!(report.merged > 0, "{report}");

    let report =
        views::Campaign { seeds: 0..60, directory: kernels.directory }.run().expect("the campaign runs");
    assert!(report.failures.is_empty() && report.passed[3] > 0, "{report}");
}

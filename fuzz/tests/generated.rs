//! A short campaign with fixed seeds.

use std::path::Path;

use flowfuse_fuzz::driver::Campaign;

#[test]
fn generated_flows_agree_with_the_oracle() {
    let campaign = Campaign {
        target: None,
        programs: 300,
        seed: 0,
        jobs: std::thread::available_parallelism().map_or(1, usize::from),
        optimised_every: 20,
        shrink: 1,
        directory: Path::new(env!("CARGO_TARGET_TMPDIR")).join("fuzz"),
    };
    let report = campaign.run().expect("the campaign runs");
    assert!(report.failures.is_empty(), "{report}");
    assert_eq!((report.debug, report.debug_scalar, report.optimised), (225, 60, 15));
    assert!(report.parallel > 0);
}

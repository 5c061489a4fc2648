//! A short campaign of whole functions, with fixed seeds.

use std::path::Path;

use flowfuse_generator::driver::functions::Campaign;

#[test]
fn generated_functions_mean_what_their_rust_says() {
    let campaign = Campaign {
        seeds: Vec::from_iter(0..400),
        jobs: std::thread::available_parallelism().map_or(1, usize::from),
        shrink: 1,
        checkout: None,
        directory: Path::new(env!("CARGO_TARGET_TMPDIR")).join("generator"),
    };
    let report = campaign.run().expect("the campaign runs");
    assert!(report.failures.is_empty(), "{report}");
    assert!(report.without_hazard + report.with_spare_passes > 3 * report.excusable, "{report}");
}

//! The sweeps of the other modules do reach the strips and the levels that they name.

use std::process::Command;

use flowfuse::__private::{Level, dispatch};

use crate::support::{Calls, at_each_level};

fn level_in_use() -> Level {
    dispatch((), |supported, ()| supported.level())
}

#[test]
fn a_sweep_visits_each_level() {
    let mut visited = Vec::new();
    at_each_level(|| visited.push(level_in_use()));
    assert_eq!(visited, Level::available().collect::<Vec<_>>());
}

#[test]
fn a_long_input_runs_in_strips_even_in_a_debug_build() {
    at_each_level(|| {
        let calls = Calls::new();
        fused! { series(0..1024).filter(|_| calls.note('p') == 'p').map(|_| calls.note('m')).collect() };
        assert_eq!(calls.take()[..2], ['p', 'p'], "the predicate should run ahead of the map");
    });
}

/// The variable is read once, so each value needs a process of its own: this test, run again.
#[test]
fn the_environment_caps_the_level() {
    const EXPECTED: &str = "FLOWFUSE_TEST_EXPECTED_LEVEL";
    if let Ok(expected) = std::env::var(EXPECTED) {
        return assert_eq!(level_in_use().name(), expected);
    }
    let best = Level::available().last().unwrap();
    for cap in [Level::Base, Level::Avx2, Level::Avx512] {
        let child = Command::new(std::env::current_exe().unwrap())
            .args(["--exact", "levels::the_environment_caps_the_level"])
            .env("FLOWFUSE_SIMD", cap.name())
            .env(EXPECTED, cap.min(best).name())
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&child.stdout);
        assert!(child.status.success() && report.contains("1 passed"), "{report}");
    }
}

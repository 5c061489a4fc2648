//! The program, run as a user runs it.

use std::process::{Command, Output};

fn run(scale: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_flowfuse-timely")).arg(scale).output().unwrap()
}

#[test]
fn two_processes_give_the_answer_of_one() {
    let output = run("0.01");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(text.contains("process 0 added up N/F, Q6, R/F\nprocess 1 added up A/F, N/O\n"), "{text}");
    assert!(text.ends_with("These equal the single-process answers.\n"), "{text}");
}

#[test]
fn a_bad_scale_factor_is_refused() {
    let output = run("-3");
    assert!(!output.status.success());
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("error: the scale factor"));
}

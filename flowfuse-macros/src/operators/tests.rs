//! The operator reference and the operator table say the same.

use super::{Form, Operator, Reading, Threads, table};

fn operators() -> impl Iterator<Item = &'static Operator> {
    [table::FUNCTIONS, table::DESCRIPTOR_METHODS, table::METHODS].into_iter().flatten()
}

/// The first and last cell of each row in the reference's tables of operators.
fn documented() -> Vec<(String, String)> {
    // The page belongs to another package, so it cannot be compiled into this one.
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/operators.md");
    let page = std::fs::read_to_string(path).expect("the reference is beside this crate");
    let mut lines = page.lines();
    let mut rows = Vec::new();
    while lines.any(|line| line.starts_with("| Usage |")) {
        for row in lines.by_ref().skip(1).map_while(|line| line.strip_prefix("| ")?.strip_suffix(" |")) {
            let cells: Vec<&str> = row.split(" | ").collect();
            let [usage, _, parallel] = cells[..] else { panic!("this row needs three cells: {row}") };
            rows.push((usage.replace("\\|", "|"), parallel.to_owned()));
        }
    }
    rows
}

fn cell(operator: &Operator) -> String {
    format!("`{}`", operator.usage)
}

#[test]
fn every_operator_has_one_row() {
    let rows = documented();
    for usage in operators().map(cell) {
        let count = rows.iter().filter(|(documented, _)| *documented == usage).count();
        assert_eq!(count, 1, "docs/operators.md needs one row for {usage}");
    }
}

#[test]
fn every_row_is_an_operator() {
    for (usage, _) in documented() {
        assert!(operators().any(|operator| cell(operator) == usage), "the table has no {usage}");
    }
}

/// What the reference's last column starts with.
fn parallel(form: &Form) -> &'static str {
    let step = match *form {
        Form::Source(Reading::Stream) | Form::Join(_) => return "no",
        Form::Segments | Form::Runs | Form::Chunks => return "if",
        Form::FirstOf(guard) => return parallel(guard),
        Form::TupleWindows => &table::WINDOWS,
        Form::Enumerate | Form::Positions => &table::COUNTER,
        Form::Map(step) | Form::Filter(step) | Form::Sift(step) | Form::Sink(step) => step,
        Form::Total { sink, .. } | Form::Keyed { sink, .. } => sink,
        _ => return "yes",
    };
    match step.threads {
        Threads::Many => "yes",
        Threads::AtSourceRate => "at a source's rate",
        Threads::One(_) if step.borrows_output() => "no",
        Threads::One(_) => "within",
    }
}

#[test]
fn rows_say_what_runs_in_parallel() {
    for (usage, documented) in documented() {
        for operator in operators().filter(|operator| cell(operator) == usage) {
            let expected = parallel(&operator.form);
            assert!(documented.starts_with(expected), "{usage} should say {expected:?}, not {documented:?}");
        }
    }
}

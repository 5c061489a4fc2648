//! Each file in `cases` makes one kind of mistake, and the `.stderr` beside it is what the user reads.
//!
//! After changing a message, run with `TRYBUILD=overwrite` and read the difference.

#[test]
fn mistakes_are_explained() {
    trybuild::TestCases::new().compile_fail("tests/errors/cases/*.rs");
}

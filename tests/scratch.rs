#[macro_use]
#[path = "support/mod.rs"]
mod support;
#[path = "language/failures.rs"]
mod failures;
#[path = "language/lazy_stores.rs"]
mod lazy_stores;
#[path = "language/passes.rs"]
mod passes;
#[path = "language/segments.rs"]
mod segments;
#[path = "language/shape_errors.rs"]
mod shape_errors;

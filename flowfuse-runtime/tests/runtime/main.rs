//! The hidden API, used as generated code uses it and as nothing should. Every misuse must panic or
//! give a value, and drop each element once. `.ci/sanitize` runs this under the memory checkers.

#![forbid(unsafe_code)]

mod columns;
mod kernels;
mod liars;
mod outputs;
mod ranges;
mod registers;
mod spans;
mod support;

//! Arrow arrays, ndarray views and memory maps, against those crates' own iterators.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod arrays;
mod collecting;
mod lists;
mod mapped;
mod slots;
mod views;

//! The sequential language, one topic a module, checked against plain iterator code.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod calls;
mod collections;
mod comprehensions;
mod control_flow;
mod drops;
mod elements;
mod entry_points;
mod failures;
mod floats;
mod fragments;
mod guarded_sinks;
mod huge_lengths;
mod hygiene;
mod joins;
mod joins_composed;
mod joins_in_loops;
mod lazy_stores;
mod levels;
mod lifting;
mod long_inputs;
mod names;
mod nesting;
mod operators;
mod order;
mod orderings;
mod ownership;
mod passes;
mod pipeline_calls;
mod pipeline_scope;
mod pipelines;
mod plans;
mod positions;
mod process_doubts;
mod process_syntax;
mod processes;
mod pulled_pipelines;
mod reversal;
mod search_captures;
mod searches;
mod segments;
mod selectors;
mod shape_errors;
mod shared_state;
mod sinks;
mod slice_iterators;
mod source_trait;
mod sources;
mod speculation;
mod stack;
mod statements;
mod temporaries;
mod totals;

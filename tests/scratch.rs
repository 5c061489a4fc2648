#[macro_use]
#[path = "support/mod.rs"]
mod support;
#[path = "language/comprehensions.rs"]
mod comprehensions;
#[path = "language/control_flow.rs"]
mod control_flow;
#[path = "language/fragments.rs"]
mod fragments;
#[path = "language/guarded_sinks.rs"]
mod guarded_sinks;
#[path = "language/hygiene.rs"]
mod hygiene;
#[path = "language/lifting.rs"]
mod lifting;
#[path = "language/names.rs"]
mod names;
#[path = "language/order.rs"]
mod order;
#[path = "language/pipeline_calls.rs"]
mod pipeline_calls;
#[path = "language/pipeline_scope.rs"]
mod pipeline_scope;
#[path = "language/pipelines.rs"]
mod pipelines;
#[path = "language/shared_state.rs"]
mod shared_state;
#[path = "language/statements.rs"]
mod statements;
#[path = "language/temporaries.rs"]
mod temporaries;

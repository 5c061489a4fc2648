//! How the loop of a kernel reads its parameters, and what a kernel cannot do.

use crate::errors::{ErrorCode, Mistake, Mistakes, Place};
use crate::graph::{Fed, Flow, Inner, Primitive};
use crate::machine::{Schedule, is_process};
use crate::operators::Reading;
use crate::options::Options;
use crate::passes::{Op, Subgraph};
use crate::plan::{self, Plan};
use syn::Meta;

const BY_COLLECTING: &str = "a kernel sees each batch once: `collect()` the series, and go on from \
    `series(&..)` of that vector, which runs in `finish`";

/// The loop with a stream for each fed source that it must take an element at a time. A parameter stays
/// counted as the data of segments, and as the source of a loop without a join.
pub fn with_streams(graph: Subgraph) -> Subgraph {
    let is_pulled = |op: &Op| match (op.fed, graph.opener(op.rate)) {
        (None, _) => false,
        (Some(Fed::Chunks), _) => true,
        (Some(Fed::Parameter { .. }), None) => graph.any(is_process),
        (Some(Fed::Parameter { .. }), Some(opener)) => {
            !matches!(graph[opener].primitive, Primitive::Segments)
        }
    };
    let stream = |op: &Op| Op { primitive: Primitive::Source(Reading::Stream), ..op.clone() };
    graph.iter().map(|(id, op)| (id, if is_pulled(op) { stream(op) } else { op.clone() })).collect()
}

/// The options that a kernel can have, of those that are `written`.
pub fn options(options: Options, written: &[Meta], mistakes: &mut Mistakes) -> Options {
    let passes = written.iter().find(|meta| meta.path().is_ident("passes")).filter(|_| options.passes > 1);
    mistakes.extend(passes.map(|passes| {
        Mistake::new(ErrorCode::NeedsPass, Place::of(passes), "a kernel has only one pass")
            .repair(format!("leave the option out; {BY_COLLECTING}"))
    }));
    Options { passes: 1, returns_errors: true, ..options }
}

/// As [`plan::plan`], with the mistakes that only a kernel can make, and with repairs that it can follow.
pub fn plan<'a>(flow: &'a Flow, mistakes: &mut Mistakes) -> Option<Plan<'a>> {
    mistakes.extend(awaits(flow));
    let plan = plan::plan(flow, mistakes);
    mistakes.extend(plan.iter().flat_map(refusals));
    for mistake in mistakes.iter_mut().filter(|mistake| mistake.asks_for("#![passes")) {
        *mistake = mistake.clone().repair(BY_COLLECTING);
    }
    plan.filter(|_| mistakes.is_empty())
}

/// A kernel's body is suspended only between batches.
fn awaits(flow: &Flow) -> Mistakes {
    let codes = flow.items.iter().flat_map(|item| item.code()).filter(|code| code.effects().awaits);
    let mistake = |place: Place| {
        Mistake::new(ErrorCode::BadArguments, place, "the body of a kernel cannot `.await`")
            .repair("await the value outside the kernel; the code that feeds it may `.await` between batches")
    };
    codes.map(|code| mistake(Place::of(&code.tokens))).collect()
}

/// What a flow could run, but a kernel cannot.
fn refusals(plan: &Plan) -> Mistakes {
    let (graph, mut mistakes) = (&plan.flow.graph, Vec::new());
    if let Some(source) = graph.ids().find(|&id| graph[id].fed.is_some() && plan.rated.graph[id].is_reversed)
    {
        let is_cause = |&id: &_| {
            matches!(graph[id].primitive, Primitive::Reverse)
                && graph.upstream([id], |_| false).contains(&source)
        };
        let place = graph[graph.ids().find(is_cause).unwrap_or(source)].origin.place;
        let problem = format!("`rev()` would start at the end of {}", graph[source].origin.describe());
        mistakes.push(Mistake::new(ErrorCode::NeedsPass, place, problem).repair(BY_COLLECTING));
    }
    for each in &plan.loops {
        let graph = &each.pass.graph;
        let around =
            graph.select(|op| op.fed.is_some()).into_iter().flat_map(|id| graph.path(graph[id].rate));
        let is_called = |op: &&Op| matches!(op.primitive, Primitive::FlatMap(Inner::Pipeline { .. }));
        mistakes.extend(around.map(|(_, opener)| &graph[opener]).find(is_called).map(|op| {
            let problem = "a parameter is cut by the lengths that this inner pipeline gives, which \
                cannot wait for a batch";
            Mistake::new(ErrorCode::NeedsPass, op.origin.place, problem)
                .repair("`collect()` the lengths first, and cut by `segments(series(&..))` of that vector")
        }));
        mistakes.extend(pushed_beside(&each.schedule).map(|op| {
            let problem =
                format!("`{}` meets a series in a join that cannot wait for a batch", op.origin.call);
            Mistake::new(ErrorCode::UnboundedBuffer, op.origin.place, problem).repair(
                "`collect()` the join's other input first, and read it from `series(&..)` of that vector",
            )
        }));
    }
    mistakes
}

/// A fed source in a part of a loop that runs only when the rest pushes to it.
fn pushed_beside(schedule: &Schedule) -> Option<&Op> {
    let nests = schedule.consumers.iter().flat_map(|(_, consumer)| consumer.nests());
    let own = nests.flat_map(|nest| nest.graph.iter()).map(|(_, op)| op).find(|op| op.fed.is_some());
    own.or_else(|| schedule.feeders.iter().find_map(|(_, feeder)| pushed_beside(feeder)))
}

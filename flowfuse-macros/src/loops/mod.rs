//! The plan of each loop, as plain data: how it starts, steps, merges its tasks and finishes.
//!
//! Every choice between the nest and the tokens is made here. `emit` prints the plan as Rust and
//! `explain` prints it for people.

pub mod checks;
pub mod hints;
pub mod inner;
pub mod nest;
pub mod parallel;
pub mod pipe;
pub mod schedule;
pub mod start;
pub mod strips;
pub mod variables;

use crate::graph::{NodeId, Primitive};
use crate::machine::Engine;
use crate::passes::{Pass, Producer, Subgraph};
use crate::plan::{InOrder, Plan, Scheduled};
use crate::simplify::Simplified;
use checks::Check;
use hints::Hint;
use parallel::ParallelPlan;
use pipe::PipePlan;
use schedule::SchedulePlan;
use start::Start;
use variables::Variable;

/// A flow with the plan of each of its loops, and the same for the flows inside it.
pub struct FlowPlan<'a> {
    pub plan: &'a Plan<'a>,
    pub loops: Vec<LoopPlan<'a>>,
    pub inner: Vec<FlowPlan<'a>>,
}

/// One outermost loop.
pub struct LoopPlan<'a> {
    pub pass: &'a Pass,
    /// The lazily stored series that it is the first to need.
    pub producers: Vec<ProducerPlan<'a>>,
    pub start: Start,
    /// How it steps through its elements, unless it only starts producers.
    pub form: Option<Form<'a>>,
    pub finish: Finish,
}

pub struct ProducerPlan<'a> {
    pub producer: &'a Producer,
    pub start: Start,
    pub schedule: SchedulePlan<'a>,
}

/// A way to step through a loop's elements.
pub enum Form<'a> {
    Sequential {
        hints: Vec<Hint>,
        schedule: SchedulePlan<'a>,
        pipe: Option<PipePlan<'a>>,
    },
    Parallel(Box<ParallelPlan<'a>>),
    /// A source is derived from some of the nodes of `graph`, and the rest read that.
    Derived {
        simplified: &'a Simplified,
        graph: &'a Subgraph,
        rest: Box<Form<'a>>,
    },
    /// The macro sees no types, so both are compiled. The optimiser keeps one.
    Either {
        test: TypeTest<'a>,
        carried: Vec<Variable>,
        then: Box<Form<'a>>,
        otherwise: Box<Form<'a>>,
    },
}

pub enum TypeTest<'a> {
    /// One of these sinks may finish early.
    MayStop(&'a [NodeId]),
    SharesCell(&'a InOrder),
    /// All these sources can be read any number of times.
    CanBeShared(&'a [NodeId]),
}

/// What a loop gives.
pub struct Finish {
    pub sinks: Vec<NodeId>,
    /// What is dropped before the results leave, since Rust leaks a block's value if a `Drop` panics
    /// while that is on its way out.
    pub leftovers: Vec<Variable>,
}

impl<'a> FlowPlan<'a> {
    pub fn of(plan: &'a Plan<'a>) -> FlowPlan<'a> {
        let loops = plan.loops.iter().map(|scheduled| LoopPlan::of(plan, scheduled)).collect();
        FlowPlan { plan, loops, inner: plan.inner.iter().map(FlowPlan::of).collect() }
    }
}

impl<'a> LoopPlan<'a> {
    fn of(plan: &'a Plan<'a>, scheduled: &'a Scheduled) -> LoopPlan<'a> {
        let pass = &scheduled.pass;
        let producers =
            pass.lazily.producers.iter().zip(&scheduled.producers).map(|(producer, schedule)| ProducerPlan {
                producer,
                start: Start::of(pass, &producer.graph, &producer.reads),
                schedule: SchedulePlan::of(plan, schedule),
            });
        let mut start = Start::of(pass, &pass.graph, &pass.lazily.reads);
        start.checks.extend(pass.zipped.iter().cloned().map(Check::SameExtent));
        let is_sink = |goal: &NodeId| matches!(pass.graph[*goal].primitive, Primitive::Sink(_));
        let is_left =
            |variable: &Variable| !matches!(*variable, Variable::State(id) if pass.graph[id].is_whole_sink());
        let finish = Finish {
            sinks: pass.goals.iter().copied().filter(is_sink).collect(),
            leftovers: lasting(scheduled, variables::all).into_iter().filter(is_left).collect(),
        };
        let form = (!pass.is_idle()).then(|| Form::of(plan, scheduled));
        LoopPlan { pass, producers: producers.collect(), start, form, finish }
    }
}

/// The variables `of` a loop that every form of it leaves behind.
fn lasting(scheduled: &Scheduled, of: fn(&Subgraph) -> Vec<Variable>) -> Vec<Variable> {
    let Some((simplified, _)) = &scheduled.simplified else { return of(&scheduled.pass.graph) };
    let is_in_all = |variable: &Variable| {
        simplified.shared.is_empty() || *variable != Variable::Reader(simplified.source)
    };
    of(&simplified.graph).into_iter().filter(is_in_all).collect()
}

impl<'a> Form<'a> {
    /// The form that slices of numbers get.
    pub fn commonest(&self) -> &Form<'a> {
        match self {
            Form::Either { test: TypeTest::CanBeShared(_), then: form, .. }
            | Form::Either { otherwise: form, .. } => form.commonest(),
            _ => self,
        }
    }

    fn of(plan: &'a Plan<'a>, scheduled: &'a Scheduled) -> Form<'a> {
        if let Some((simplified, rest)) = &scheduled.simplified {
            let derived = Form::Derived {
                simplified,
                graph: &scheduled.pass.graph,
                rest: Box::new(Form::of(plan, rest)),
            };
            if simplified.shared.is_empty() {
                return derived;
            }
            let (test, carried) =
                (TypeTest::CanBeShared(&simplified.shared), lasting(scheduled, variables::carried));
            return Form::Either {
                test,
                carried,
                then: Box::new(derived),
                otherwise: Box::new(Form::by_types(plan, scheduled)),
            };
        }
        Form::by_types(plan, scheduled)
    }

    fn by_types(plan: &'a Plan<'a>, scheduled: &'a Scheduled) -> Form<'a> {
        let either = |test: TypeTest<'a>, then: &'a Scheduled, otherwise: Form<'a>| Form::Either {
            test,
            carried: variables::carried(&scheduled.pass.graph),
            then: Box::new(Form::of(plan, then)),
            otherwise: Box::new(otherwise),
        };
        let mut form = Form::usual(plan, scheduled);
        if let Some((sinks, stopping)) = &scheduled.stopping {
            form = either(TypeTest::MayStop(sinks), stopping, form);
        }
        match &scheduled.in_order {
            Some(in_order) => either(TypeTest::SharesCell(in_order), &in_order.run, form),
            None => form,
        }
    }

    fn usual(plan: &'a Plan<'a>, Scheduled { pass, schedule, pipe, tasks, .. }: &'a Scheduled) -> Form<'a> {
        if let (Engine::Nest(nest), Some(tasks)) = (&schedule.engine, tasks) {
            return Form::Parallel(Box::new(ParallelPlan::of(plan, nest, tasks)));
        }
        let hints =
            schedule.nests().into_iter().flat_map(hints::of_nest).chain(hints::below_joins(&pass.graph));
        Form::Sequential {
            hints: hints.collect(),
            schedule: SchedulePlan::of(plan, schedule),
            pipe: pipe.as_ref().map(|pipe| PipePlan::of(plan, &pass.graph, pipe)),
        }
    }
}

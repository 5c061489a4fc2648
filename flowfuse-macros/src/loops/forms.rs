//! The ways in which a loop steps through its elements, and the tests of types that choose among them.

use super::hints::{self, Hint};
use super::parallel::ParallelPlan;
use super::pipe::PipePlan;
use super::schedule::SchedulePlan;
use super::variables::{self, Variable};
use crate::graph::NodeId;
use crate::machine::Engine;
use crate::passes::Subgraph;
use crate::plan::{InOrder, Plan, Scheduled};
use crate::simplify::{Derived, Flattening, Lag, Pairing, Rewrite};
use std::collections::BTreeSet;

pub enum Form<'a> {
    Sequential {
        hints: Vec<Hint>,
        schedule: SchedulePlan<'a>,
        pipe: Option<PipePlan<'a>>,
    },
    Parallel(Box<ParallelPlan<'a>>),
    /// These streams become counted sources for the rest.
    Counted {
        streams: &'a [NodeId],
        rest: Box<Form<'a>>,
    },
    /// A source is derived from some of the nodes, and the rest read that.
    Derived {
        derived: &'a Derived,
        rest: Box<Form<'a>>,
    },
    /// These sources become the states of guards for the rest.
    Paired {
        pairings: &'a [Pairing],
        rest: Box<Form<'a>>,
    },
    /// These nodes get the states of a window for the rest.
    Lagged {
        lag: &'a Lag,
        rest: Box<Form<'a>>,
    },
    /// These `flatten`s get the maps of their guards for the rest.
    Guarded {
        flattenings: &'a [Flattening],
        rest: Box<Form<'a>>,
    },
    /// One loop after another, each with a reader of its own for this source.
    Apart {
        source: NodeId,
        parts: Vec<Form<'a>>,
    },
    /// One loop after another, for the inputs of a `chain`. The hints are for the sinks below it.
    Chained {
        hints: Vec<Hint>,
        parts: Vec<Form<'a>>,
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
    CanBeShared(Vec<NodeId>),
    /// All these streams are iterators of slices, and each pair of sources has one length. If it has not, the
    /// streams find that out as they are read.
    AreSlices(&'a [NodeId], &'a [(NodeId, NodeId)]),
    /// The elements of this handle are `Copy`.
    IsCopy(NodeId),
    /// The elements of all these handles are arrays.
    AreArrays(&'a [NodeId]),
    /// All these flatten options, below an Arrow array.
    AreSlots(&'a [Flattening]),
}

impl<'a> TypeTest<'a> {
    /// What the types must be for a rewrite to hold.
    fn of(rewrite: &'a Rewrite) -> Option<TypeTest<'a>> {
        match rewrite {
            Rewrite::Counted { streams, zipped, .. } => Some(TypeTest::AreSlices(streams, zipped)),
            Rewrite::Derived(derived) => {
                (!derived.shared.is_empty()).then_some(TypeTest::CanBeShared(derived.shared.clone()))
            }
            Rewrite::Paired(pairings) => {
                Some(TypeTest::CanBeShared(pairings.iter().map(|each| each.source).collect()))
            }
            Rewrite::Lagged(lag) => Some(TypeTest::IsCopy(lag.series)),
            Rewrite::Apart(source) => Some(TypeTest::CanBeShared(vec![*source])),
            Rewrite::Unrolled(arrays) => Some(TypeTest::AreArrays(arrays)),
            Rewrite::Guarded(flattenings) => Some(TypeTest::AreSlots(flattenings)),
            Rewrite::Chained(_) => None,
        }
    }
}

/// The variables `of` a loop that every form of it leaves behind.
pub fn lasting(scheduled: &Scheduled, of: fn(&Subgraph) -> Vec<Variable>) -> Vec<Variable> {
    let own = of(&scheduled.pass.graph);
    let Some((rewrite, loops)) = &scheduled.simplified else { return own };
    let mut left = Vec::from_iter(BTreeSet::from_iter(loops.iter().flat_map(|each| lasting(each, of))));
    if matches!(rewrite, Rewrite::Counted { .. } | Rewrite::Guarded(_)) {
        for kept in loops.iter().map(|each| lasting(each, of)) {
            left.retain(|variable| kept.contains(variable));
        }
    }
    if TypeTest::of(rewrite).is_some() || scheduled.in_order.is_some() {
        let is_changed = |variable: &Variable| match (rewrite, variable) {
            (Rewrite::Counted { streams, .. }, Variable::Reader(source)) => streams.contains(source),
            (Rewrite::Lagged(lag), Variable::State(node)) => [lag.step, lag.ends].contains(node),
            _ => false,
        };
        left.retain(|variable| own.contains(variable) && !is_changed(variable));
    }
    left.sort_by_key(|variable| own.iter().position(|each| each == variable));
    left
}

impl<'a> Form<'a> {
    /// The form that slices of numbers get.
    pub fn commonest(&self) -> &Form<'a> {
        match self {
            Form::Either {
                test: TypeTest::MayStop(_) | TypeTest::SharesCell(_) | TypeTest::AreSlots(_),
                otherwise: form,
                ..
            }
            | Form::Either { then: form, .. } => form.commonest(),
            _ => self,
        }
    }

    /// The `told` sinks have had their hints.
    pub(super) fn of(plan: &'a Plan<'a>, scheduled: &'a Scheduled, told: &BTreeSet<NodeId>) -> Form<'a> {
        let form = Form::by_rewrite(plan, scheduled, told);
        let Some(in_order) = &scheduled.in_order else { return form };
        Form::Either {
            test: TypeTest::SharesCell(in_order),
            carried: lasting(scheduled, variables::carried),
            then: Box::new(Form::of(plan, &in_order.run, told)),
            otherwise: Box::new(form),
        }
    }

    fn by_rewrite(plan: &'a Plan<'a>, scheduled: &'a Scheduled, told: &BTreeSet<NodeId>) -> Form<'a> {
        let Some((rewrite, loops)) = &scheduled.simplified else {
            return Form::by_types(plan, scheduled, told);
        };
        let rest = || Box::new(Form::of(plan, &loops[0], told));
        let then = match rewrite {
            Rewrite::Counted { streams, .. } => Form::Counted { streams, rest: rest() },
            Rewrite::Derived(derived) => Form::Derived { derived, rest: rest() },
            Rewrite::Paired(pairings) => Form::Paired { pairings, rest: rest() },
            Rewrite::Lagged(lag) => Form::Lagged { lag, rest: rest() },
            Rewrite::Apart(source) => Form::Apart {
                source: *source,
                parts: loops.iter().map(|part| Form::of(plan, part, told)).collect(),
            },
            Rewrite::Guarded(flattenings) => Form::Guarded { flattenings, rest: rest() },
            Rewrite::Unrolled(_) => *rest(),
            Rewrite::Chained(below) => {
                let graph = &scheduled.pass.graph;
                let mut hints = hints::with_guesses(graph, hints::below_joins(graph));
                hints.retain(|hint| below.contains(&hint.sink) && !told.contains(&hint.sink));
                Form::Chained {
                    hints,
                    parts: loops.iter().map(|part| Form::of(plan, part, &(told | below))).collect(),
                }
            }
        };
        let Some(test) = TypeTest::of(rewrite) else { return then };
        let otherwise = match rewrite {
            Rewrite::Counted { otherwise: Some(derived), .. } => {
                Form::Derived { derived, rest: Box::new(Form::of(plan, &loops[1], told)) }
            }
            Rewrite::Guarded(_) => Form::of(plan, &loops[1], told),
            _ => Form::by_types(plan, scheduled, told),
        };
        let carried = lasting(scheduled, variables::carried);
        Form::Either { test, carried, then: Box::new(then), otherwise: Box::new(otherwise) }
    }

    fn by_types(plan: &'a Plan<'a>, scheduled: &'a Scheduled, told: &BTreeSet<NodeId>) -> Form<'a> {
        let form = Form::usual(plan, scheduled, told);
        let Some((sinks, stopping)) = &scheduled.stopping else { return form };
        Form::Either {
            test: TypeTest::MayStop(sinks),
            carried: variables::carried(&scheduled.pass.graph),
            then: Box::new(Form::of(plan, stopping, told)),
            otherwise: Box::new(form),
        }
    }

    fn usual(plan: &'a Plan<'a>, scheduled: &'a Scheduled, told: &BTreeSet<NodeId>) -> Form<'a> {
        let Scheduled { pass, schedule, pipe, tasks, .. } = scheduled;
        if let (Engine::Nest(nest), Some(tasks)) = (&schedule.engine, tasks) {
            return Form::Parallel(Box::new(ParallelPlan::of(plan, nest, tasks)));
        }
        let hints =
            schedule.nests().into_iter().flat_map(hints::of_nest).chain(hints::below_joins(&pass.graph));
        let hints = hints::with_guesses(&pass.graph, hints.collect());
        Form::Sequential {
            // A kernel cannot tell how much is to come.
            hints: hints
                .into_iter()
                .filter(|hint| !told.contains(&hint.sink) && !pass.graph.is_fed())
                .collect(),
            schedule: SchedulePlan::of(plan, schedule),
            pipe: pipe.as_ref().map(|pipe| PipePlan::of(plan, &pass.graph, pipe)),
        }
    }
}

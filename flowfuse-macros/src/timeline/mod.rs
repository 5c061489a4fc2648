//! When each statement, binding and loop runs.
//!
//! A flow means what its statements give from top to bottom. A loop runs where its *first* sink is
//! written, so its later sinks, and what they need, *overtake* the code in between. This phase lists
//! what is written ([`script`]), puts it in an order that can run ([`layout`]), and finds each
//! *hazard*: a place where that order could be seen ([`hazards`]). It removes those that it can
//! ([`remedies`]), and reports the rest ([`messages`]).

mod capture;
mod hazards;
mod layout;
mod messages;
mod remedies;
mod runs;
mod script;
mod tasks;
mod temporaries;

pub use temporaries::Ahead;

use crate::errors::Mistakes;
use crate::graph::{Flow, NodeId};
use crate::passes::Pass;
use crate::passes::lending::Lending;
use crate::rates::Rated;
use crate::syntax::effects::Effects;
use remedies::Attempt;
use script::Script;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Entry {
    /// An index into the flow's items.
    Item(usize),
    /// Where an item that runs later sees the names that it was written among. Its code is captured here,
    /// and its own names are declared.
    Capture(usize),
    /// Evaluates the arguments of a binding that comes later.
    Arguments(usize),
    /// Declares the outputs of a loop that runs within a later entry.
    Declare(usize),
    /// At a mark that runs as a closure, where that starts. The loops of a `try_flow!` stand before it.
    Closure,
    /// An index into the passes, and the items that only this loop needs, which end when it does.
    Loop(usize, Vec<Own>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Own {
    pub item: usize,
    /// Whether its temporaries last until the loop has run.
    pub keeps_temporaries: bool,
}

#[derive(Default)]
pub struct Timeline {
    pub entries: Vec<Entry>,
    /// What runs *in place*, at a mark within an item.
    pub in_place: BTreeMap<usize, Vec<Entry>>,
    pub ahead: temporaries::AllAhead,
    /// The arguments that are evaluated in one statement, before the item of the first.
    pub together: Vec<Vec<Ahead>>,
    /// The bindings whose temporaries are put in variables.
    pub named: BTreeSet<usize>,
    /// The marks of the calls that run as closures, because they can return early.
    pub closures: BTreeSet<usize>,
    /// The handles that are bound in place, and named after it by operators that lead to no sink, each
    /// with its item.
    pub outer_handles: BTreeMap<NodeId, usize>,
    /// The sinks that run even if their result is never reached.
    pub unreached: BTreeSet<NodeId>,
    pub lending: Lending,
    pub warnings: Mistakes,
    pub suspicions: Vec<messages::Suspicion>,
}

impl Timeline {
    pub fn is_ahead(&self, item: usize, index: usize) -> bool {
        self.ahead.values().chain(&self.together).any(|all| all.contains(&Ahead { item, index }))
            || self.has_arguments_first(item)
    }

    fn has_arguments_first(&self, item: usize) -> bool {
        self.all().any(|entry| *entry == Entry::Arguments(item))
    }

    /// Whether `item` is a statement that runs at a mark, and is captured in front of that.
    fn is_declared_ahead(&self, script: &Script, item: usize) -> bool {
        script.flow.items[item].statement().is_some()
            && self.entries.contains(&Entry::Capture(item))
            && !self.entries.contains(&Entry::Item(item))
    }

    fn is_any_ahead(&self, item: usize) -> bool {
        self.ahead.values().flatten().any(|ahead| ahead.item == item)
    }

    /// The entries of every scope.
    pub fn all(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().chain(self.in_place.values().flatten())
    }
}

/// What `node` does as its loop runs.
pub fn effects_of(flow: &Flow, node: NodeId) -> Effects {
    if node.0 < flow.graph.nodes.len() {
        runs::own_effects(&flow.graph, flow.binding(node), node)
    } else {
        Effects::default()
    }
}

/// The loops of a flow, and their place among its statements. Unless it `may_add_passes`, a hazard
/// never gets a pass of its own.
pub fn schedule(flow: &Flow, rated: &Rated, may_add_passes: bool) -> Result<(Vec<Pass>, Timeline), Mistakes> {
    let script = Script::of(flow, rated);
    let settled = Attempt::first(&script)?.settle(&script, may_add_passes.then_some(flow.options.passes));
    let messages::Report { errors, warnings, suspicions } =
        messages::report(&script, &settled, may_add_passes && !flow.is_kernel());
    let Attempt { passes, mut layout, hazards, .. } = settled;
    let outlives = |hazard| if let hazards::Hazard::Outlives { item } = hazard { Some(item) } else { None };
    layout.timeline.named = hazards.into_iter().filter_map(outlives).collect();
    crate::errors::unless(
        errors,
        (passes, Timeline { warnings, suspicions, lending: script.lending, ..layout.timeline }),
    )
}

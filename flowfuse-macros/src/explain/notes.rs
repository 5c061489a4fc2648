//! What makes a loop fast or slow, and what would help.
//!
//! Each note is a fact about the code that is emitted. The macro sees neither types nor data, so a note
//! that depends on those says so.

use super::integers::are_integers;
use super::names::Names;
use super::outline::Outline;
use super::{Page, choices, list};
use crate::graph::{Exit, Inner, Inputs, NodeId, Primitive, Process};
use crate::loops::checks::Check;
use crate::loops::nest::{Driver, NestPlan};
use crate::loops::strips::Strips;
use crate::nest::strips::{Guard, NoStrips, Pace, Stage};
use crate::nest::{Demand, Loop, Nest};
use crate::operators::{Kind, Reading, Step};
use crate::passes::Op;

pub const UNLESS_LARGE: &str = ", unless an element needs dropping or exceeds 64 bytes";

#[derive(Default)]
pub struct Notes {
    /// What it checks of the shape of its input.
    checks: Vec<String>,
    pub fast: Vec<String>,
    pub slow: Vec<String>,
    pub help: Vec<String>,
}

impl Notes {
    pub fn write(self, page: &mut Page) {
        for (word, notes) in
            [("check", self.checks), ("fast", self.fast), ("slow", self.slow), ("help", self.help)]
        {
            let is_new = |&(index, note): &(usize, &String)| !notes[..index].contains(note);
            notes.iter().enumerate().filter(is_new).for_each(|(_, note)| page.say(format!("{word}: {note}")));
        }
    }

    pub fn checks<'c>(&mut self, names: &Names, checks: impl IntoIterator<Item = &'c Check>) {
        self.checks.extend(checks.into_iter().filter_map(|check| choices::check(names, check)));
    }

    /// How a nest that runs by itself takes its elements.
    pub fn driver(&mut self, names: &Names, nest: &NestPlan) {
        if nest.jump.is_some() {
            self.fast.push("it jumps to the end, unless a worker or a drop would notice".to_owned());
        }
        self.fast.extend(driver(&nest.driver));
        if let Some(registers) = nest.strips().and_then(|strips| nest.registers(strips.stage)) {
            let levels = if registers.has_total { "AVX-512" } else { "AVX2 or AVX-512" };
            self.fast.push(format!("with {levels}, numbers of 4 or 8 bytes are compressed in registers"));
        }
        if nest.lookups.is_some() {
            let note = "rows of more than 32 bytes find their groups one at a time, while those are few and \
                        almost every row is kept";
            self.slow.push(note.to_owned());
        }
        let (root, graph) = (&nest.nest.root, &nest.nest.graph);
        let calls_back = graph.any(|op| matches!(op.primitive, Primitive::Outlet(Exit::Call)));
        if calls_back && matches!(nest.driver, Driver::Elements) && !graph.any(Op::repeats) {
            self.slow.push("it hands on one element at a time, too few for strips".to_owned());
            self.help.push("an inner pipeline of only maps and zips hands on all at once".to_owned());
        }
        if root.demand.terms().iter().flatten().any(|&finisher| graph[finisher].finishes()) {
            self.fast.push(format!("it runs only {}", wanted(names, nest.nest, &root.demand)));
        }
        self.refusal(names, nest.nest, root);
    }

    /// What the guards, steps and inner loops of a nest cost.
    pub fn nest(&mut self, outline: &Outline) {
        let (names, nest) = (&outline.names, outline.nest);
        let loops = nest.graph.select(Op::repeats).into_iter().filter_map(|opener| outline.inner(opener));
        let loops = Vec::from_iter(loops);
        loops.iter().for_each(|each| self.refusal(names, nest, each));
        for each in loops.into_iter().chain(outline.has_strips.then_some(&nest.root)) {
            self.strips(names, nest, each);
        }
        let graph = &nest.graph;
        let is_tested = |op: &Op| {
            matches!(op.primitive, Primitive::Select(_))
                && graph
                    .get(op.series())
                    .is_none_or(|test| test.primitive.step().is_none_or(|step| step.kind == Kind::Call))
        };
        let branches = graph.select(is_tested).into_iter().filter(|&id| outline.how(id) == Guard::Branch);
        if let Some(guards) = calls(names, branches) {
            self.slow.push(format!("the branch of {guards} is mispredicted if its answers are random"));
        }
    }

    /// What keeps a loop on strips from vectors, or gives it them.
    fn strips(&mut self, names: &Names, nest: &Nest, each: &Loop) {
        let Ok(stage) = &each.strips else { return };
        let graph = &nest.graph;
        let with = |test: &dyn Fn(&Op, &Step) -> bool| {
            graph.select(|op| graph.is_within(op.rate, each.rate) && op.step_is(|step| test(op, step)))
        };
        let mut totals = with(&|_, step| step.kind == Kind::Total);
        totals.retain(|&total| !are_integers(names.plan.flow, total));
        if let Some(sinks) = calls(names, totals.iter().copied()) {
            self.slow
                .push(format!("if it is of floats, {sinks} must keep the order, and so takes one at a time"));
        }
        // A view's sinks are never regrouped, and a stream has no strips for those that are.
        if totals.iter().any(|&total| graph[total].scope.is_whole()) && !has_stream(names) {
            self.help.push("`#![reassociate]` lets a sum or product of floats use vectors".to_owned());
        }
        let is_serial = |step: &Step| {
            matches!(step.kind, Kind::Running | Kind::RunningPrefix | Kind::Scan(None)) && step.has_worker()
        };
        if let Some(scans) = calls(names, with(&|_, step| is_serial(step))) {
            self.slow.push(format!("each step of {scans} needs the state that the one before it left"));
        }
        if let Some(steps) = calls(names, with(&|_, step| matches!(step.kind, Kind::Gather | Kind::Scatter)))
        {
            self.slow.push(format!("each index of {steps} is checked, which takes one element at a time"));
        }
        let finishers =
            exact_stages(stage).into_iter().flat_map(|exact| exact.wanted.terms().iter().flatten());
        if let Some(finishers) = calls(names, finishers.copied()) {
            self.slow.push(format!(
                "{finishers} can finish early, so what only that needs takes one element at a time"
            ));
        }
        if stage.all().iter().any(|stage| !stage.swept().is_empty()) {
            let note =
                "with a handful of groups, counts and the sums and extremes of integers run under masks";
            self.fast.push(note.to_owned());
        }
    }

    /// What would remove the reason why a loop has no strips.
    fn refusal(&mut self, names: &Names, nest: &Nest, each: &Loop) {
        let (graph, options) = (&nest.graph, &names.plan.flow.options);
        let may_speculate = !options.speculate && !has_stream(names) && !graph.any(is_fallible);
        let is_counted = each.opener.is_none_or(|opener| {
            matches!(graph[opener].primitive, Primitive::Segments | Primitive::FlatMap(Inner::Source))
        });
        let help = match each.strips {
            Err(NoStrips::ExitsEarly) if may_speculate && is_counted => {
                "if no worker has an effect or panics, `#![speculate]` lets them run past the exit"
            }
            Err(NoStrips::EndsGroups)
                if may_speculate && options.parallel.is_none() && !graph.any(Op::repeats) =>
            {
                "if no worker has an effect or panics, `#![speculate]` lets them run on"
            }
            Err(NoStrips::Runs) if graph.any(|op| op.origin.call.starts_with("runs(")) => {
                "if you know the lengths of the runs, `segments` or `offsets` need not compare keys"
            }
            _ => return,
        };
        self.help.push(help.to_owned());
    }

    /// For joins that cannot run on strips.
    pub fn machine(&mut self, names: &Names, states: usize) {
        let graph = &names.pass.graph;
        self.slow.push(format!("a machine of {states} states takes one element at a time"));
        let prevents = |op: &Op| match &op.primitive {
            Primitive::Process(Process::Join(join)) => !join.has_kernel(),
            Primitive::Process(_) | Primitive::Outlet(_) => true,
            _ => op.finishes() || op.is_stream() || op.held.is_some() || is_fallible(op),
        };
        if graph.any(Op::is_zip_shortest) && !names.plan.flow.options.speculate && !graph.any(prevents) {
            let help = "if no worker has an effect or panics, `#![speculate]` lets `zip_shortest` read ahead";
            self.help.push(help.to_owned());
        }
    }

    /// For the series that a loop keeps for later ones.
    pub fn stores(&mut self, names: &Names) {
        let graph = &names.plan.rated.graph;
        for &(_, stored) in &names.pass.stores {
            let name = names.short(stored);
            self.slow.push(format!("{name} is written to a vector, which a later loop reads"));
            let is_cheap = |id: NodeId| match graph[id].primitive {
                Primitive::Map(step) => step.kind == Kind::Call,
                Primitive::Source(reading) => reading == Reading::Replayable,
                ref other => matches!(other, Primitive::Zip),
            };
            let is_mapped = graph.nodes.get(stored.0).is_some_and(|node| !node.inputs.is_empty());
            if is_mapped && graph.upstream([stored], |_| false).into_iter().all(is_cheap) {
                self.help
                    .push(format!("if {name} is cheap, compute it afresh from its source for each pass"));
            }
        }
    }
}

/// Whether the loop was written with a stream, even if this form of it takes that for a slice.
fn has_stream(names: &Names) -> bool {
    names.pass.graph.any(Op::is_stream)
}

/// The stages that look before each element whatever the types.
fn exact_stages(stage: &Stage) -> Vec<&Stage> {
    let below = stage.compresses.iter().flat_map(|compress| &compress.stages).map(|(_, below)| below);
    let others = below.chain(stage.branches.iter().map(|branch| &branch.stage)).flat_map(exact_stages);
    matches!(stage.pace, Pace::Exact).then_some(stage).into_iter().chain(others).collect()
}

fn is_fallible(op: &Op) -> bool {
    op.step_is(Step::is_fallible)
}

/// The operators of some nodes, each once, if there are any.
fn calls(names: &Names, nodes: impl IntoIterator<Item = NodeId>) -> Option<String> {
    let mut calls: Vec<String> = Vec::new();
    for call in nodes.into_iter().map(|id| names.call(id)) {
        calls.extend((!calls.contains(&call)).then_some(call));
    }
    (!calls.is_empty()).then(|| list(calls))
}

fn driver(driver: &Driver) -> Option<String> {
    let unless = |strips: &Strips| if strips.fits.is_empty() { "" } else { UNLESS_LARGE };
    let from = |strips: &Strips| format!("strips from {} elements on{}", strips.least, unless(strips));
    Some(match driver {
        Driver::Iterator | Driver::Elements => return None,
        Driver::Dense(_) => "it has no loop of its own, and runs in that of its `flat_map`".to_owned(),
        Driver::Folded { is_wide: false, .. } => "it runs by the stream's own `fold`".to_owned(),
        Driver::Folded { .. } => {
            "it runs by the stream's own `fold`, with the widest vectors if it is long".to_owned()
        }
        Driver::Dispatched { rows: None, .. } => "its inner loops take strips when they are long".to_owned(),
        Driver::Dispatched { .. } => "it has the widest vectors if the segments are long".to_owned(),
        Driver::Vectors(own) => format!("with no column to fill, it takes {}", from(own)),
        Driver::Strips { strips: own, .. } | Driver::Alternating { strips: own, .. } => {
            format!("it takes {}", from(own))
        }
        Driver::Searching { strips, lead, skim, .. } => format!(
            "it takes {lead} single elements, {}then growing strips{}",
            if skim.is_some() { "skims to its match, " } else { "" },
            if strips.provisos.is_empty() { unless(strips) } else { " if the types are primitive" }
        ),
    })
}

fn wanted(names: &Names, nest: &Nest, demand: &Demand) -> String {
    let graph = &nest.graph;
    let finisher = |&id: &NodeId| match graph[id].primitive {
        Primitive::Outlet(_) => format!("the consumer of {}", names.short(graph[id].series())),
        _ => names.call(id),
    };
    let terms = demand.terms().iter().map(|term| Vec::from_iter(term.iter().map(finisher)).join(" and "));
    format!("while {} can take more", Vec::from_iter(terms).join(", or "))
}

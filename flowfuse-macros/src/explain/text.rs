//! The plan of each loop as text: what it reads, its outline, and the notes on its speed.

use super::names::Names;
use super::notes::{Notes, UNLESS_LARGE};
use super::outline::Outline;
use super::{Page, choices, list};
use crate::graph::{NodeId, Primitive, Process, Site};
use crate::loops::hints::Hint;
use crate::loops::nest::NestPlan;
use crate::loops::parallel::{Filling, ParallelPlan};
use crate::loops::pipe::PipePlan;
use crate::loops::schedule::{EnginePlan, SchedulePlan};
use crate::loops::{FlowPlan, Form, LoopPlan, TypeTest};
use crate::machine::Machine;
use crate::plan::Plan;
use crate::simplify::Flattening;
use crate::timeline::Entry;

/// What has been met of a flow so far.
struct Met<'p> {
    loops: usize,
    in_workers: Vec<&'p FlowPlan<'p>>,
}

impl Page<'_> {
    /// `number` counts the loops so far.
    pub fn flow<'p>(&mut self, whole: &'p FlowPlan<'p>, number: &mut usize) {
        let mut met = Met { loops: *number, in_workers: Vec::new() };
        self.entries(whole, &whole.plan.timeline.entries, &mut met);
        *number = met.loops;
        for inner in met.in_workers {
            match inner.plan.flow.site {
                Site::Pipeline(nest) => self.say(format!(
                    "inner pipeline of {}",
                    whole.plan.flow.graph[nest].origin.describe().replace('`', "")
                )),
                Site::Branch => self.say("branch"),
                Site::Worker | Site::Statement => self.say("inner flow in a worker"),
            }
            self.inner().flow(inner, &mut 0);
        }
    }

    fn entries<'p>(&mut self, whole: &'p FlowPlan<'p>, entries: &[Entry], met: &mut Met<'p>) {
        for entry in entries {
            match entry {
                Entry::Loop(index, own) => {
                    own.iter().for_each(|own| self.item(whole, own.item, met));
                    let each = &whole.loops[*index];
                    match &each.form {
                        Some(form) => {
                            met.loops += 1;
                            self.outermost(whole.plan, each, form, met.loops);
                        }
                        None => self.producers(names(whole.plan, each), each),
                    }
                }
                Entry::Item(index) => self.item(whole, *index, met),
                Entry::Capture(_) | Entry::Arguments(_) | Entry::Declare(_) | Entry::Closure => {}
            }
        }
    }

    fn item<'p>(&mut self, whole: &'p FlowPlan<'p>, index: usize, met: &mut Met<'p>) {
        for code in whole.plan.flow.items[index].code() {
            for entries in code.marks().filter_map(|mark| whole.plan.timeline.in_place.get(&mark)) {
                self.entries(whole, entries, met);
            }
            for inner in code.inner.iter().map(|id| &whole.inner[id.0]) {
                if inner.plan.flow.site == Site::Statement {
                    self.flow(inner, &mut met.loops);
                } else if !met.in_workers.iter().any(|&seen| std::ptr::eq(seen, inner)) {
                    met.in_workers.push(inner);
                }
            }
        }
    }

    fn outermost(&mut self, plan: &Plan, each: &LoopPlan, form: &Form, number: usize) {
        let (names, mut notes) = (names(plan, each), Notes::default());
        self.say(format!("loop {number}{}", heading(names, form)));
        let mut inner = self.inner();
        inner.producers(names, each);
        notes.checks(&names, &each.start.checks);
        inner.form(names, form, &mut notes);
        let is_parallel = plan.flow.options.parallel.is_some();
        let unsplit = each.pass.graph.keeps_to_one_thread().filter(|_| is_parallel);
        notes.slow.extend(unsplit.map(|reason| format!("it has one thread, because {reason}")));
        notes.stores(&names);
        notes.write(&mut inner);
        if let Some((flattenings, rest)) = with_arrow_arrays(form) {
            let flattens = list(flattenings.iter().map(|each| names.call(each.flatten)));
            inner.say(format!("or, if {flattens} is of an Arrow array's slots,{}", heading(names, rest)));
            let (mut inner, mut notes) = (inner.inner(), Notes::default());
            inner.form(names, rest, &mut notes);
            notes.write(&mut inner);
        }
    }

    /// The form that the commonest types get.
    fn form(&mut self, names: Names, form: &Form, notes: &mut Notes) {
        let told =
            |hints: &[Hint]| Vec::from_iter(hints.iter().filter_map(|hint| choices::hint(&names, hint)));
        notes.slow.extend(with_other_streams(names, form));
        let (note, rest) = match form.commonest() {
            Form::Sequential { hints, schedule, pipe } => {
                match pipe {
                    Some(pipe) => self.pipe(names, pipe, notes),
                    None => self.schedule(names, schedule, notes),
                }
                return notes.fast.extend(told(hints));
            }
            Form::Parallel(parallel) => {
                self.parallel(names, parallel, notes);
                return notes.fast.extend(told(&parallel.hints));
            }
            Form::Chained { hints, parts } => {
                self.parts(names, parts);
                return notes.fast.extend(told(hints));
            }
            Form::Apart { parts, .. } => return self.parts(names, parts),
            Form::Either { .. } | Form::Guarded { .. } => unreachable!("the commonest types get neither"),
            Form::Counted { streams, rest } => {
                let streams = list(streams.iter().map(|&stream| names.short(stream)));
                (format!("{streams} is counted, if it is an iterator of a slice"), rest)
            }
            Form::Derived { derived, rest } => {
                let how = if derived.derivation.is_stream() { "as one stream" } else { "by index" };
                (format!("{} is read {how}", choices::derivation(&derived.graph, &derived.derivation)), rest)
            }
            Form::Paired { pairings, rest } => {
                let sources = list(pairings.iter().map(|each| names.short(each.source)));
                (
                    format!("{sources} is read beside the other input of its join, if it can be read again"),
                    rest,
                )
            }
            Form::Lagged { lag, rest } => {
                let (ends, length) = (names.short(lag.ends), lag.length);
                (format!("{ends} is the two ends of a window of {length}, if its elements are `Copy`"), rest)
            }
        };
        notes.fast.push(note);
        self.form(names, rest, notes);
    }

    fn parts(&mut self, names: Names, parts: &[Form]) {
        for (number, part) in (1..).zip(parts) {
            self.say(format!("part {number}{}", heading(names, part)));
            let (mut inner, mut notes) = (self.inner(), Notes::default());
            inner.form(names, part, &mut notes);
            notes.write(&mut inner);
        }
    }

    fn parallel(&mut self, names: Names, parallel: &ParallelPlan, notes: &mut Notes) {
        notes.fast.push(format!("threads share it, in tasks of at least {} elements", parallel.grain));
        self.nest(names, parallel.kernel.as_ref().unwrap_or(&parallel.task), notes);
        for (&sink, filling) in &parallel.outputs {
            let sink = names.sink(sink);
            match filling {
                Filling::InPlace => notes.fast.push(format!("for {sink}, each task writes in place")),
                Filling::InTurn => {
                    notes
                        .slow
                        .push(format!("for {sink}, each task fills a vector, and any thread copies it"));
                }
            }
        }
    }

    fn producers(&mut self, names: Names, each: &LoopPlan) {
        for each in &each.producers {
            let names = Names { graph: &each.producer.graph, ..names };
            self.say(format!("buffer of {}, filled as far as it is read", names.short(each.producer.series)));
            let (mut inner, mut notes) = (self.inner(), Notes::default());
            inner.schedule(names, &each.schedule, &mut notes);
            notes.slow.push("it is suspended at each element".to_owned());
            notes.write(&mut inner);
        }
    }

    fn schedule(&mut self, names: Names, schedule: &SchedulePlan, notes: &mut Notes) {
        for feeder in &schedule.feeders {
            self.say(format!(
                "feeder of {}, suspended at each element",
                inlet(names, schedule, feeder.inlet)
            ));
            self.inner().schedule(names, &feeder.schedule, notes);
        }
        match &schedule.engine {
            EnginePlan::Nest(nest) => self.nest(names, nest, notes),
            EnginePlan::Machine(machine, regions) => self.machine(names, machine, regions, notes),
        }
        for (link, consumer) in &schedule.consumers {
            self.say(format!(
                "consumer of {}, resumed with each element",
                inlet(names, consumer, link.inlet)
            ));
            self.inner().schedule(names, consumer, notes);
        }
    }

    fn nest(&mut self, names: Names, nest: &NestPlan, notes: &mut Notes) {
        let names = Names { graph: &nest.nest.graph, ..names };
        if let Some(batches) = &nest.batches {
            self.say(format!("kernel: {}", choices::batches(batches)));
        }
        notes.driver(&names, nest);
        self.outline(names, nest, nest.strips().is_some(), notes);
        notes.checks(&names, nest.followers.iter().chain(&nest.checks).map(|(_, check)| check));
    }

    fn outline(&mut self, names: Names, nest: &NestPlan, has_strips: bool, notes: &mut Notes) {
        let outline = Outline { names, nest: nest.nest, has_strips };
        outline.write(self);
        notes.nest(&outline);
    }

    /// A part of a loop between its joins.
    fn region(&mut self, names: Names, region: &NestPlan, has_strips: bool, notes: &mut Notes) {
        let (names, graph) = (Names { graph: &region.nest.graph, ..names }, &region.nest.graph);
        let only_reads =
            graph.iter().count() == 2 && graph.any(|op| matches!(op.primitive, Primitive::Outlet(_)));
        if !only_reads {
            self.say(format!("for each element of {}", sources(names)));
            self.inner().outline(names, region, has_strips, notes);
        }
    }

    fn pipe(&mut self, names: Names, pipe: &PipePlan, notes: &mut Notes) {
        for (_, region) in pipe.regions.iter().rev() {
            self.region(names, region, region.strips().is_some(), notes);
        }
        let least = pipe.least;
        let unless = if pipe.provisos.is_empty() { "" } else { ", or what it reads ahead is not primitive" };
        notes.fast.push(format!("it takes strips from {least} elements on{UNLESS_LARGE}{unless}"));
    }

    fn machine(&mut self, names: Names, machine: &Machine, regions: &[NestPlan], notes: &mut Notes) {
        let joins = machine.network.joins.iter().map(|join| &join.op);
        let joins = joins.filter(|op| !matches!(op.primitive, Primitive::Process(Process::Relay)));
        self.say(format!("machine of {}", list(joins.map(|op| op.origin.call.to_string()))));
        regions.iter().for_each(|region| self.inner().region(names, region, false, notes));
        notes.machine(&names, machine.process.instructions.len());
    }
}

fn names<'a>(plan: &'a Plan<'a>, each: &LoopPlan<'a>) -> Names<'a> {
    Names { plan, pass: each.pass, graph: &each.pass.graph }
}

/// The series that arrives at an inlet of one of a schedule's nests.
fn inlet(names: Names, schedule: &SchedulePlan, id: NodeId) -> String {
    let nests = match &schedule.engine {
        EnginePlan::Nest(nest) => std::slice::from_ref(&**nest),
        EnginePlan::Machine(_, regions) => regions,
    };
    let graph = nests.iter().map(|nest| &nest.nest.graph).find(|graph| graph.get(id).is_some());
    Names { graph: graph.unwrap_or(names.graph), ..names }.short(id)
}

/// What the outermost loop of a graph reads.
fn sources(names: Names) -> String {
    let graph = names.graph;
    let heads = graph.select(|op| op.inputs.is_empty() && graph.opener(op.rate).is_none());
    let mut sources = Vec::from_iter(heads.into_iter().map(|head| names.source(head)));
    sources.dedup();
    list(sources)
}

/// How a loop runs if its streams are no iterators of slices, where that differs.
fn with_other_streams(names: Names, form: &Form) -> Option<String> {
    let Form::Either { test, then, otherwise, .. } = form else { return None };
    if !matches!(test, TypeTest::AreSlices(..)) {
        return with_other_streams(names, then).or_else(|| with_other_streams(names, otherwise));
    }
    let how = |form: &Form| Some(heading(names, form).rsplit_once(": ")?.1.to_owned());
    how(otherwise)
        .filter(|other| Some(other) != how(then).as_ref())
        .map(|other| format!("any other stream runs as: {other}"))
}

/// The `flatten`s that are guards if they read Arrow arrays, and how the loop then runs.
fn with_arrow_arrays<'f, 'a>(form: &'f Form<'a>) -> Option<(&'a [Flattening], &'f Form<'a>)> {
    match form {
        Form::Guarded { flattenings, rest } => Some((flattenings, rest)),
        Form::Either { test: TypeTest::MayStop(_) | TypeTest::SharesCell(_), otherwise: rest, .. }
        | Form::Either { then: rest, .. }
        | Form::Counted { rest, .. }
        | Form::Derived { rest, .. }
        | Form::Paired { rest, .. }
        | Form::Lagged { rest, .. } => with_arrow_arrays(rest),
        _ => None,
    }
}

/// What follows a loop's number.
fn heading(names: Names, form: &Form) -> String {
    let over = |nest: &NestPlan, threads: &str| {
        let sources = sources(Names { graph: &nest.nest.graph, ..names });
        format!(" over {sources}: {threads}{}", choices::outermost(names.plan, nest))
    };
    let whole = |how: &str| format!(" over {}: {how}", sources(names));
    match form {
        Form::Either { .. } => heading(names, form.commonest()),
        Form::Counted { rest, .. }
        | Form::Derived { rest, .. }
        | Form::Paired { rest, .. }
        | Form::Guarded { rest, .. }
        | Form::Lagged { rest, .. } => heading(names, rest),
        Form::Chained { .. } => whole("in parts, because the inputs of its `chain` share nothing"),
        Form::Apart { .. } => whole("in parts, because each consumer can jump to its own elements"),
        Form::Parallel(parallel) => over(&parallel.task, "parallel "),
        Form::Sequential { pipe: Some(_), .. } => {
            whole("strips, because its joins form a tree and may read ahead")
        }
        Form::Sequential { schedule: SchedulePlan { engine: EnginePlan::Nest(nest), .. }, .. } => {
            over(nest, "")
        }
        Form::Sequential { .. } => whole("machine, because the order of its reads depends on the values"),
    }
}

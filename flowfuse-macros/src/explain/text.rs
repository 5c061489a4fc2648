//! The plan of each loop as text: its start, its nest or machine, and its end.

use super::operations::{element, operation, run};
use super::{choices, line, list, name};
use crate::graph::{Inputs, NodeId, Primitive, Process, Site, Test};
use crate::loops::checks::Check;
use crate::loops::nest::NestPlan;
use crate::loops::parallel::Filling;
use crate::loops::schedule::{EnginePlan, SchedulePlan};
use crate::loops::{FlowPlan, Form, LoopPlan};
use crate::machine::Machine;
use crate::nest::strips::Guard;
use crate::nest::{Demand, Loop, Nest, Statement};
use crate::passes::Op;
use crate::plan::Plan;
use crate::timeline::Entry;

pub struct Page<'a> {
    pub text: &'a mut String,
    pub depth: usize,
}

macro_rules! say {
    ($page:expr, $($format:tt)*) => { line($page.text, $page.depth, format_args!($($format)*)) };
}

/// What has been met of a flow so far.
struct Met<'p> {
    loops: usize,
    in_workers: Vec<&'p FlowPlan<'p>>,
}

impl Page<'_> {
    fn inner(&mut self) -> Page<'_> {
        Page { text: self.text, depth: self.depth + 1 }
    }

    /// `number` counts the loops so far.
    pub fn flow<'p>(&mut self, whole: &'p FlowPlan<'p>, number: &mut usize) {
        let mut met = Met { loops: *number, in_workers: Vec::new() };
        self.entries(whole, &whole.plan.timeline.entries, &mut met);
        *number = met.loops;
        for inner in met.in_workers {
            match inner.plan.flow.site {
                Site::Pipeline(nest) => say!(self, "inner pipeline of {}", name(whole.plan, nest)),
                Site::Branch => say!(self, "branch"),
                Site::Worker | Site::Statement => say!(self, "inner flow in a worker"),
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
                        None => self.producers(whole.plan, each),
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
        say!(self, "loop {number}{}", heading(plan, form));
        let (graph, mut inner) = (&each.pass.graph, self.inner());
        let sinks = graph.select(Op::is_whole_sink);
        let describe = |&sink: &NodeId| match each.pass.stores.iter().find(|&&(store, _)| store == sink) {
            Some(&(_, stored)) => format!("buffer of {}", name(plan, stored)),
            None => graph[sink].origin.call.to_string(),
        };
        let names = if sinks.is_empty() { "nothing".to_owned() } else { list(sinks.iter().map(describe)) };
        if let Some(reason) = graph.keeps_to_one_thread().filter(|_| plan.flow.options.parallel.is_some()) {
            say!(inner, "one thread, because {reason}");
        }
        inner.producers(plan, each);
        say!(inner, "start {names}");
        each.start.checks.iter().for_each(|check| say!(inner, "check that {}", choices::check(plan, check)));
        inner.form(plan, form, &describe);
        say!(inner, "end {names}");
    }

    /// The form that the commonest types get.
    fn form(&mut self, plan: &Plan, form: &Form, describe: &dyn Fn(&NodeId) -> String) {
        let hints = match form {
            Form::Sequential { hints, .. } => hints,
            Form::Parallel(parallel) => &parallel.hints,
            Form::Chained { hints, .. } => hints,
            Form::Counted { streams, rest } => {
                say!(
                    self,
                    "{} is counted, if it is an iterator of a slice",
                    list(streams.iter().map(|&stream| name(plan, stream)))
                );
                return self.form(plan, rest, describe);
            }
            Form::Derived { derived, rest } => {
                let positions = choices::derivation(&derived.graph, &derived.derivation);
                let how = if derived.derivation.is_stream() { "as one stream" } else { "by index" };
                say!(self, "{} is read {how} from {positions}", name(plan, derived.source));
                return self.form(plan, rest, describe);
            }
            Form::Paired { pairings, rest } => {
                for each in *pairings {
                    say!(
                        self,
                        "{} is read beside the other input of its join, if it can be read again",
                        name(plan, each.source)
                    );
                }
                return self.form(plan, rest, describe);
            }
            Form::Lagged { lag, rest } => {
                say!(
                    self,
                    "{} is the two ends of a window of {}, if its elements are `Copy`",
                    name(plan, lag.ends),
                    lag.length
                );
                return self.form(plan, rest, describe);
            }
            Form::Guarded { rest, .. } => return self.form(plan, rest, describe),
            Form::Apart { .. } => &Vec::new(),
            Form::Either { .. } => return self.form(plan, form.commonest(), describe),
        };
        hints
            .iter()
            .for_each(|hint| say!(self, "{} gets {}", describe(&hint.sink), choices::hint(plan, hint)));
        if let Form::Sequential { schedule, .. } = form {
            self.schedule(plan, schedule);
        } else if let Form::Chained { parts, .. } | Form::Apart { parts, .. } = form {
            for (number, part) in (1..).zip(parts) {
                say!(self, "part {number}{}", heading(plan, part));
                self.inner().form(plan, part, describe);
            }
        } else if let Form::Parallel(parallel) = form {
            self.nest(plan, &parallel.task);
            for (sink, filling) in &parallel.outputs {
                let how = match filling {
                    Filling::InPlace => "each task writes in place",
                    Filling::InTurn => "each task fills a vector, and any thread copies it",
                };
                say!(self, "for {}, {how}", describe(sink));
            }
            let sinks = parallel.merge.writers.iter().chain(&parallel.merge.others);
            say!(
                self,
                "merge {}, from tasks of at least {} elements",
                list(sinks.map(describe)),
                parallel.grain
            );
        }
    }

    fn producers(&mut self, plan: &Plan, each: &LoopPlan) {
        for each in &each.producers {
            say!(self, "buffer of {}, filled as far as it is read by", name(plan, each.producer.series));
            self.inner().schedule(plan, &each.schedule);
        }
    }

    fn schedule(&mut self, plan: &Plan, schedule: &SchedulePlan) {
        for feeder in &schedule.feeders {
            say!(self, "feeder of {}, suspended at each element", name(plan, feeder.inlet));
            self.inner().schedule(plan, &feeder.schedule);
        }
        match &schedule.engine {
            EnginePlan::Nest(nest) => self.nest(plan, nest),
            EnginePlan::Machine(machine, _) => self.machine(plan, machine),
        }
        for (link, consumer) in &schedule.consumers {
            say!(self, "consumer of {}, resumed with each element", name(plan, link.inlet));
            self.inner().schedule(plan, consumer);
        }
    }

    fn nest(&mut self, plan: &Plan, nest: &NestPlan) {
        if let Some(batches) = &nest.batches {
            say!(self, "kernel: {}", choices::batches(batches));
        }
        if nest.jump.is_some() {
            say!(self, "jump to the end, unless a worker or a drop would notice");
        }
        say!(self, "driver: {}", choices::driver(&nest.driver));
        let root = &nest.nest.root;
        self.iterations(plan, nest.nest, root);
        self.checks(plan, &nest.followers);
        self.block(plan, nest.nest, root, &root.end);
        self.checks(plan, &nest.checks);
    }

    fn checks(&mut self, plan: &Plan, checks: &[(NodeId, Check)]) {
        checks.iter().for_each(|(_, check)| say!(self, "check that {}", choices::check(plan, check)));
    }

    fn body(&mut self, plan: &Plan, nest: &Nest, each: &Loop) {
        self.iterations(plan, nest, each);
        self.block(plan, nest, each, &each.end);
    }

    fn iterations(&mut self, plan: &Plan, nest: &Nest, each: &Loop) {
        let until =
            if each.demand.is_always() { String::new() } else { format!(", {}", wanted(nest, &each.demand)) };
        say!(self, "body at {}{until}", plan.rated.name(each.rate));
        self.inner().block(plan, nest, each, &each.body);
    }

    fn block(&mut self, plan: &Plan, nest: &Nest, around: &Loop, block: &[Statement]) {
        let graph = &nest.graph;
        for statement in block {
            match statement {
                Statement::Run(node) if matches!(graph[*node].primitive, Primitive::Select(_)) => continue,
                Statement::Run(node) => say!(self, "{}", run(plan, nest, *node)),
                Statement::Element(_) => continue,
                Statement::Restart(node) => say!(self, "restart {}", graph[*node].origin.call),
                Statement::Guard { select, keep, is_offered, .. } => {
                    let singly = if *is_offered { Guard::Mask } else { Guard::Branch };
                    let (op, side) = (&graph[*select], usize::from(!keep));
                    let how =
                        choices::guard(around.strips.as_ref().map_or(singly, |stage| stage.guard(*select)));
                    let test = match (op.primitive.clone(), keep) {
                        (Primitive::Select(Test::Present), _) => "is some",
                        (_, true) => "holds",
                        (_, false) => "fails",
                    };
                    say!(
                        self,
                        "guard {} when {} {test}, by {how}",
                        plan.rated.name(op.opened[side]),
                        element(plan, nest, op.series())
                    );
                }
                Statement::Wanted { demand, .. } => say!(self, "{}", wanted(nest, demand)),
                Statement::Flush { node, .. } => say!(self, "flush {}", graph[*node].origin.call),
                Statement::Loop(each) => {
                    let Some(opener) = each.opener else { continue };
                    let (op, input) = (&graph[opener], element(plan, nest, graph[opener].series()));
                    if op.unrolls() {
                        say!(
                            self,
                            "{} = {} of {input}, unrolled if those are arrays",
                            name(plan, opener),
                            op.origin.call
                        );
                        self.inner().block(plan, nest, around, &each.body);
                        continue;
                    }
                    say!(
                        self,
                        "inner loop {} = {} of {input}: {}",
                        name(plan, opener),
                        op.origin.call,
                        choices::back_end(each)
                    );
                    self.inner().body(plan, nest, each);
                    continue;
                }
                Statement::Runs { runs, end, start } => {
                    let (op, key) = (&graph[*runs], element(plan, nest, graph[*runs].series()));
                    say!(self, "when {key} changes, end a run of {}", plan.rated.name(op.opened[0]));
                    self.inner().block(plan, nest, around, end);
                    if !start.is_empty() {
                        say!(self, "and start the next");
                        self.inner().block(plan, nest, around, start);
                    }
                    continue;
                }
            }
            statement.blocks().into_iter().for_each(|block| self.inner().block(plan, nest, around, block));
        }
    }

    fn machine(&mut self, plan: &Plan, machine: &Machine) {
        for (index, region) in machine.network.regions.iter().enumerate() {
            say!(self, "region {}", index + 1);
            self.inner().body(plan, region, &region.root);
        }
        let joins = list(
            machine
                .network
                .joins
                .iter()
                .filter(|join| !matches!(join.op.primitive, Primitive::Process(Process::Relay)))
                .map(|join| join.op.origin.call.to_string()),
        );
        say!(
            self,
            "machine of {joins}: {} states, channel depth {}",
            machine.process.instructions.len(),
            machine.depth
        );
        let inner = self.inner();
        for (label, instruction) in machine.process.instructions.iter().enumerate() {
            let next = instruction
                .next
                .iter()
                .map(|next| format!(" L{}", next.0))
                .collect::<Vec<String>>()
                .join(" |");
            let arrow = if next.is_empty() { "" } else { " ->" };
            say!(inner, "L{label}: {}{arrow}{next}", operation(plan, machine, instruction.operation));
        }
    }
}

/// What follows a loop's number.
fn heading(plan: &Plan, form: &Form) -> String {
    let over = |nest: &NestPlan, threads: &str| {
        format!(
            " over {}: {threads}{}",
            plan.rated.name(nest.nest.root.rate),
            choices::back_end(&nest.nest.root)
        )
    };
    match form {
        Form::Either { .. } => heading(plan, form.commonest()),
        Form::Counted { rest, .. }
        | Form::Derived { rest, .. }
        | Form::Paired { rest, .. }
        | Form::Guarded { rest, .. }
        | Form::Lagged { rest, .. } => heading(plan, rest),
        Form::Chained { .. } => ": in parts, because the inputs of its `chain` share nothing".to_owned(),
        Form::Apart { .. } => ": in parts, because each consumer can jump to its own elements".to_owned(),
        Form::Parallel(parallel) => over(&parallel.task, "parallel "),
        Form::Sequential { schedule: SchedulePlan { engine: EnginePlan::Nest(nest), .. }, .. } => {
            over(nest, "")
        }
        Form::Sequential { pipe: Some(_), .. } => {
            ": strips, because its joins form a tree and may read ahead; \
             a machine for short inputs and for large or owning elements"
                .to_owned()
        }
        Form::Sequential { .. } => {
            ": machine, because the order of its reads depends on the values".to_owned()
        }
    }
}

fn wanted(nest: &Nest, demand: &Demand) -> String {
    let term = |term: &std::collections::BTreeSet<NodeId>| {
        let finishers = term.iter().map(|&finisher| match &nest.graph[finisher] {
            Op { primitive: Primitive::Outlet(_), .. } => format!(
                "the consumer of {}",
                nest.graph[nest.graph[finisher].series()].origin.describe().replace('`', "")
            ),
            op => op.origin.call.to_string(),
        });
        Vec::from_iter(finishers).join(" and ")
    };
    format!("while {} can take more", Vec::from_iter(demand.terms().iter().map(term)).join(", or "))
}

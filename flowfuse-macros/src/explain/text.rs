//! The start/body/guard/end nest of each loop, and the states of each machine.

use super::{line, name};
use crate::graph::{Entry, Exit, NodeId, Primitive, Site, Test};
use crate::machine::process::{Action, ChannelId, Operation};
use crate::machine::{Engine, Machine, Schedule};
use crate::nest::strips::{Scalar, Stage};
use crate::nest::{Demand, Level, Nest, Statement};
use crate::operators::Access;
use crate::passes::Op;
use crate::plan::{Loop, Plan};
use crate::syntax::effects::Piece;
use crate::timeline::Entry as Step;

pub struct Writer<'a> {
    pub text: &'a mut String,
    pub depth: usize,
}

macro_rules! say {
    ($writer:expr, $($format:tt)*) => { line($writer.text, $writer.depth, format_args!($($format)*)) };
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn back_end(level: &Level) -> String {
    let reason = match &level.strips {
        Ok(stage) => return strips(stage),
        Err(Scalar::Asked) => "the flow says `#![scalar]`, or its workers share a cell",
        Err(Scalar::Lends) => "one consumer of `refs_mut` writes what another reads",
        Err(Scalar::ExitsEarly) => {
            "it can finish early, and no worker may run past that (`#![speculate]` allows it for counted sources)"
        }
        Err(Scalar::HoldsLoop) => "it holds an inner loop, and only innermost loops have strips",
        Err(Scalar::Runs) => "each key decides whether a run ends",
        Err(Scalar::Paced) => "a source is read an element at a time, in step with something else",
        Err(Scalar::HandsOn) => "it hands its elements to another loop, which has its own back end",
        Err(Scalar::NeedsClone) => "strips would clone an element that need not be `Clone`",
        Err(Scalar::Fails) => "strips could not stop its effects at the element that fails",
        Err(Scalar::TooWide) => "strips would need too many columns",
        Err(Scalar::Unplanned) => "it runs for one element at a time",
    };
    format!("scalar, because {reason}")
}

fn strips(stage: &Stage) -> String {
    let compresses: usize = stage.all().iter().map(|stage| stage.compresses.len()).sum();
    format!(
        "strips, because its workers may run a block at a time (compressed guards: {compresses}, columns: {}); \
         scalar for short inputs and for large or owning elements",
        stage.columns().len()
    )
}

impl Writer<'_> {
    fn inner(&mut self) -> Writer<'_> {
        Writer { text: self.text, depth: self.depth + 1 }
    }

    /// `number` counts the loops so far.
    pub fn flow<'p>(&mut self, plan: &'p Plan<'p>, number: &mut usize) {
        let mut in_workers = Vec::new();
        self.entries(plan, &plan.timeline.entries, number, &mut in_workers);
        for inner in in_workers {
            match inner.flow.site {
                Site::Pipeline(nest) => say!(self, "inner pipeline of {}", name(plan, nest)),
                Site::Branch => say!(self, "branch"),
                Site::Worker | Site::Statement => say!(self, "inner flow in a worker"),
            }
            self.inner().flow(inner, &mut 0);
        }
    }

    fn entries<'p>(
        &mut self,
        plan: &'p Plan<'p>,
        entries: &[Step],
        number: &mut usize,
        in_workers: &mut Vec<&'p Plan<'p>>,
    ) {
        for entry in entries {
            match entry {
                Step::Loop(index, own) => {
                    own.iter().for_each(|own| self.item(plan, own.item, number, in_workers));
                    let each = &plan.loops[*index];
                    if each.pass.is_idle() {
                        self.producers(plan, each);
                    } else {
                        *number += 1;
                        self.outermost(plan, each, *number);
                    }
                }
                Step::Item(index) => self.item(plan, *index, number, in_workers),
                Step::Capture(_) | Step::Declare(_) => {}
            }
        }
    }

    fn item<'p>(
        &mut self,
        plan: &'p Plan<'p>,
        index: usize,
        number: &mut usize,
        in_workers: &mut Vec<&'p Plan<'p>>,
    ) {
        for code in plan.flow.items[index].code() {
            for piece in &code.pieces {
                if let Piece::Mark(mark, _) = piece
                    && let Some(entries) = plan.timeline.in_place.get(mark)
                {
                    self.entries(plan, entries, number, in_workers);
                }
            }
            for inner in code.inner.iter().map(|id| &plan.inner[id.0]) {
                if inner.flow.site == Site::Statement {
                    self.flow(inner, number);
                } else if !in_workers.iter().any(|&seen| std::ptr::eq(seen, inner)) {
                    in_workers.push(inner);
                }
            }
        }
    }

    fn outermost(&mut self, plan: &Plan, each: &Loop, number: usize) {
        match &each.schedule.engine {
            Engine::Nest(nest) => {
                let threads = if each.tasks.is_some() { "parallel " } else { "" };
                say!(
                    self,
                    "loop {number} over {}: {threads}{}",
                    plan.rated.name(nest.root.rate),
                    back_end(&nest.root)
                );
            }
            Engine::Machine(_) if each.pipe.is_some() => {
                say!(
                    self,
                    "loop {number}: strips, because its joins form a tree and may read ahead; a machine for short inputs and for large or owning elements"
                );
            }
            Engine::Machine(_) => {
                say!(self, "loop {number}: machine, because the order of its reads depends on the values")
            }
        }
        let (graph, mut inner) = (&each.pass.graph, self.inner());
        let sinks = graph.select(Op::is_whole_sink);
        let describe = |&sink: &NodeId| match each.pass.stores.iter().find(|&&(store, _)| store == sink) {
            Some(&(_, stored)) => format!("buffer of {}", name(plan, stored)),
            None => graph[sink].origin.call.to_string(),
        };
        let names = if sinks.is_empty() { "nothing".to_owned() } else { list(sinks.iter().map(describe)) };
        inner.producers(plan, each);
        say!(inner, "start {names}");
        inner.schedule(plan, &each.schedule);
        say!(inner, "end {names}");
    }

    fn producers(&mut self, plan: &Plan, each: &Loop) {
        for (producer, schedule) in each.pass.lazily.producers.iter().zip(&each.producers) {
            say!(self, "buffer of {}, filled as far as it is read by", name(plan, producer.series));
            self.inner().schedule(plan, schedule);
        }
    }

    fn schedule(&mut self, plan: &Plan, schedule: &Schedule) {
        for (inlet, feeder) in &schedule.feeders {
            say!(self, "feeder of {}, suspended at each element", name(plan, *inlet));
            self.inner().schedule(plan, feeder);
        }
        match &schedule.engine {
            Engine::Nest(nest) => self.level(plan, nest, &nest.root),
            Engine::Machine(machine) => self.machine(plan, machine),
        }
        for (link, consumer) in &schedule.consumers {
            say!(self, "consumer of {}, resumed with each element", name(plan, link.inlet));
            self.inner().schedule(plan, consumer);
        }
    }

    fn level(&mut self, plan: &Plan, nest: &Nest, level: &Level) {
        let until = if level.demand.is_always() {
            String::new()
        } else {
            format!(", {}", wanted(nest, &level.demand))
        };
        say!(self, "body at {}{until}", plan.rated.name(level.rate));
        self.inner().block(plan, nest, &level.body);
        self.block(plan, nest, &level.end);
    }

    fn block(&mut self, plan: &Plan, nest: &Nest, block: &[Statement]) {
        let graph = &nest.graph;
        for statement in block {
            match statement {
                Statement::Run(node) if matches!(graph[*node].primitive, Primitive::Select(_)) => continue,
                Statement::Run(node) => say!(self, "{}", run(plan, nest, *node)),
                Statement::Element(_) => continue,
                Statement::Restart(node) => say!(self, "restart {}", graph[*node].origin.call),
                Statement::Guard { select, keep, .. } => {
                    let (op, side) = (&graph[*select], usize::from(!keep));
                    let test = match (op.primitive.clone(), keep) {
                        (Primitive::Select(Test::Present), _) => "is some",
                        (_, true) => "holds",
                        (_, false) => "fails",
                    };
                    say!(
                        self,
                        "guard {} when {} {test}",
                        plan.rated.name(op.opened[side]),
                        element(plan, nest, op.inputs[0])
                    );
                }
                Statement::Wanted { demand, .. } => say!(self, "{}", wanted(nest, demand)),
                Statement::Flush { node, .. } => say!(self, "flush {}", graph[*node].origin.call),
                Statement::Loop(level) => {
                    let Some(opener) = level.opener else { continue };
                    let (op, input) = (&graph[opener], element(plan, nest, graph[opener].inputs[0]));
                    say!(
                        self,
                        "inner loop {} = {} of {input}: {}",
                        name(plan, opener),
                        op.origin.call,
                        back_end(level)
                    );
                    self.inner().level(plan, nest, level);
                    continue;
                }
                Statement::Runs { runs, end, start } => {
                    let (op, key) = (&graph[*runs], element(plan, nest, graph[*runs].inputs[0]));
                    say!(self, "when {key} changes, end a run of {}", plan.rated.name(op.opened[0]));
                    self.inner().block(plan, nest, end);
                    if !start.is_empty() {
                        say!(self, "and start the next");
                        self.inner().block(plan, nest, start);
                    }
                    continue;
                }
            }
            statement.blocks().into_iter().for_each(|block| self.inner().block(plan, nest, block));
        }
    }

    fn machine(&mut self, plan: &Plan, machine: &Machine) {
        for (index, region) in machine.network.regions.iter().enumerate() {
            say!(self, "region {}", index + 1);
            self.inner().level(plan, region, &region.root);
        }
        let joins = list(
            machine
                .network
                .joins
                .iter()
                .filter(|join| !matches!(join.op.primitive, Primitive::Process(crate::graph::Process::Relay)))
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

fn wanted(nest: &Nest, demand: &Demand) -> String {
    let term = |term: &std::collections::BTreeSet<NodeId>| {
        let finishers = term.iter().map(|&finisher| match &nest.graph[finisher] {
            Op { primitive: Primitive::Outlet(_), .. } => format!(
                "the consumer of {}",
                nest.graph[nest.graph[finisher].inputs[0]].origin.describe().replace('`', "")
            ),
            op => op.origin.call.to_string(),
        });
        Vec::from_iter(finishers).join(" and ")
    };
    format!("while {} can take more", Vec::from_iter(demand.terms().iter().map(term)).join(", or "))
}

/// A series by the name of the variable that holds its element.
fn element(plan: &Plan, nest: &Nest, series: NodeId) -> String {
    let aliases = std::iter::successors(Some(series), |&id| {
        nest.graph.get(id).filter(|op| op.primitive.is_alias()).map(|op| op.inputs[0])
    });
    let is_named =
        |id: &NodeId| plan.rated.graph.nodes.get(id.0).is_some_and(|node| node.origin.name.is_some());
    name(plan, aliases.into_iter().find(is_named).unwrap_or(nest.graph.base(series)))
}

fn run(plan: &Plan, nest: &Nest, node: NodeId) -> String {
    let op = &nest.graph[node];
    let shown = op
        .inputs
        .iter()
        .enumerate()
        .filter(|&(at, _)| op.primitive.access(at) != Access::Ignore || op.primitive.step().is_some());
    let (own, call, inputs) =
        (name(plan, node), &op.origin.call, list(shown.map(|(_, &input)| element(plan, nest, input))));
    match op.primitive {
        Primitive::Source(_) => match plan.rated.graph.nodes.get(node.0).map(|written| &written.primitive) {
            Some(Primitive::Source(_)) => format!("{own} = next of {call}"),
            Some(Primitive::Again { of, .. }) => format!("{own} = next of {}, read again", name(plan, *of)),
            _ => format!("{own} = next of its buffer"),
        },
        Primitive::Inlet(Entry::Consumer) => format!("{own} = next that is yielded"),
        Primitive::Inlet(Entry::Feeder) => format!("{own} = next of its feeder"),
        Primitive::Inlet(_) => format!("{own} = next of {call}"),
        Primitive::Sink(_) if node.0 >= plan.rated.graph.nodes.len() => format!("buffer takes {inputs}"),
        Primitive::Sink(_) => format!("{call} takes {inputs}"),
        Primitive::Outlet(Exit::Channel | Exit::Port) => format!("send {inputs}"),
        Primitive::Outlet(_) => format!("yield {inputs}"),
        Primitive::Unwrap => format!("{own} = what {inputs} holds"),
        Primitive::Zip => format!("{own} = ({inputs})"),
        Primitive::Results => format!("{own} = {call} of the segment"),
        Primitive::Indices | Primitive::Keys => format!("{own} = {call}"),
        _ => format!("{own} = {call} of {inputs}"),
    }
}

fn operation(plan: &Plan, machine: &Machine, operation: Operation) -> String {
    let network = &machine.network;
    let channel = |channel: ChannelId| {
        let (node, graph) = (network.channels[channel.0].node, &network.regions[network.region(channel)]);
        format!(
            "c{} ({})",
            channel.0 + 1,
            element(plan, graph, *graph.graph[node].inputs.first().unwrap_or(&node))
        )
    };
    let join = |index: usize| &network.joins[index].op.origin.call;
    match operation {
        Operation::Case(Action::Step { region }) => format!("run region {}", region + 1),
        Operation::Case(Action::Read { region }) => format!("case region {} runs | has ended", region + 1),
        Operation::Case(Action::Flush { region, .. }) => format!("flush region {}", region + 1),
        Operation::Case(Action::End { region }) => format!("check the lengths of region {}", region + 1),
        Operation::Case(Action::Wanted { region }) => format!("case region {} is wanted", region + 1),
        Operation::Case(Action::Exhausted(outlet)) => format!("case {} is exhausted", channel(outlet)),
        Operation::Case(Action::Holds(outlet)) => format!("case {} has an element", channel(outlet)),
        Operation::Case(Action::Advance { region }) => {
            format!("case region {} is suspended | has ended", region + 1)
        }
        Operation::Case(Action::Ready(outlet)) => format!("case {} is ready", channel(outlet)),
        Operation::Case(Action::Fetch(outlet)) => format!("fetch {}", channel(outlet)),
        Operation::Case(Action::Asks(inlet)) => format!("case {} is awaited", channel(inlet)),
        Operation::Case(Action::Hand(inlet)) => format!("hand over {}", channel(inlet)),
        Operation::Case(Action::Forward { from, to }) => {
            format!("forward {} to {}", channel(from), channel(to))
        }
        Operation::Case(Action::Pair { a, b, .. }) => format!("pair {} with {}", channel(a), channel(b)),
        Operation::Case(Action::First { a, b, .. }) => {
            format!("case {} comes before {}", channel(a), channel(b))
        }
        Operation::Case(Action::Compare { a, b, .. }) => {
            format!("case {} is below | equal to | above {}", channel(a), channel(b))
        }
        Operation::Case(Action::Resume { join: index, .. }) => {
            format!("case where {} stops next", join(index))
        }
        Operation::Case(Action::Wake { join: index }) => format!("resume {}, which has strayed", join(index)),
        Operation::Case(Action::Locate { join: index }) => {
            format!("case where {} has strayed to", join(index))
        }
        Operation::Case(Action::Open { join: index }) => format!("open {}", join(index)),
        Operation::Case(Action::Next { join: index }) => format!("case {} has an element", join(index)),
        Operation::Case(Action::Deliver { join: index, input }) => {
            format!("give {} to {}", channel(network.joins[index].inputs[input]), join(index))
        }
        Operation::Case(Action::Send { channel: to, .. }) | Operation::Push(to) => {
            format!("push {}", channel(to))
        }
        Operation::Case(Action::Receive { channel: from, .. }) | Operation::Pull(from) => {
            format!("pull {}", channel(from))
        }
        Operation::Case(Action::Notify(from)) | Operation::Abandon(from) => {
            format!("abandon {}", channel(from))
        }
        Operation::Drop(from) => format!("drop {}", channel(from)),
        Operation::Close(to) => format!("close {}", channel(to)),
        Operation::Probe(to) => format!("case {} is wanted", channel(to)),
        Operation::Jump => "jump".to_owned(),
        Operation::Done => "done".to_owned(),
        Operation::Case(Action::Strayed) => "case where the machine was left".to_owned(),
        Operation::Stray(_) => "follow a process that has left its skeleton".to_owned(),
        Operation::Stuck => "panic: no room to follow a process".to_owned(),
        Operation::Impossible => "unreachable".to_owned(),
    }
}

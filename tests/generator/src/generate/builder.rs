//! A program under construction, with the facts about each series that keep it well rated.

use super::{Recipe, Theme};
use crate::program::{
    Capture, Extent, GROUPS, Kind, Node, NodeId, Operator, Program, Scalar, Source, Type, Worker,
};
use crate::random::{Random, mix};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rate {
    Source(Extent),
    /// Opened by a node. Selectors and partitions open two.
    Opened(NodeId, bool),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Series,
    Selector,
    /// Its own rate is the outer one.
    Descriptor {
        inner: Rate,
    },
    /// Its own rate is the one that `concat` gives.
    View {
        outer: Rate,
    },
    /// Likewise. Its sinks and its keys have the outer rate.
    KeyedView {
        outer: Rate,
    },
    /// A sink's result that workers may capture.
    Result,
    /// Nothing that a later step may use.
    Private,
}

#[derive(Clone, Debug)]
pub struct Facts {
    pub role: Role,
    pub element: Type,
    pub rate: Rate,
    /// The group of one of the sources that feed it.
    pub group: usize,
    /// Known only at the end of a segment, so too late to replicate along it.
    pub late: bool,
    pub moved: bool,
    /// An identity that survives the removal of other steps.
    tag: u64,
}

impl Facts {
    /// Whether one more consumer may have the elements by value.
    pub fn can_move(&self) -> bool {
        !self.moved || self.element.is_clone()
    }

    pub fn is_free_series(&self) -> bool {
        self.role == Role::Series && self.can_move()
    }
}

pub struct Builder<'a> {
    recipe: &'a Recipe,
    pub random: Random,
    pub theme: Theme,
    pub program: Program,
    pub facts: Vec<Facts>,
    /// The parts that were kept, and that a smaller recipe could omit.
    pub parts: Vec<u32>,
    /// For each group, the connected part of the graph that it belongs to.
    pub components: Vec<usize>,
    /// The element types of the enclosing workers' arguments.
    pub outer: Vec<Type>,
    /// Whether the operators now drawn are those of a keyed view.
    pub in_groups: bool,
    workers: usize,
    /// The earliest pass for the workers made since the last node.
    pass: usize,
}

impl<'a> Builder<'a> {
    pub fn new(recipe: &'a Recipe, seed: u64) -> Self {
        Self {
            recipe,
            random: Random::new(seed),
            theme: Theme::default(),
            program: Program::default(),
            facts: Vec::new(),
            parts: Vec::new(),
            components: Vec::new(),
            outer: Vec::new(),
            in_groups: false,
            workers: 0,
            pass: 0,
        }
    }

    /// Builds a part unless the recipe omits it. It has its own random numbers, so the rest of
    /// the program stays much the same either way.
    pub fn optional<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let seed = self.random.bits();
        if self.recipe.omitted.contains(&(seed as u32)) {
            return None;
        }
        self.parts.push(seed as u32);
        let rest = std::mem::replace(&mut self.random, Random::new(seed));
        let part = build(self);
        self.random = rest;
        Some(part)
    }

    /// True with the given chance, unless the recipe omits it.
    pub fn sometimes(&mut self, chance: usize) -> bool {
        self.random.percent(chance) && self.optional(|_| ()).is_some()
    }

    /// Makes the next choices depend on this node alone.
    pub fn reseed_from(&mut self, id: NodeId) {
        self.random = Random::new(self.facts[id].tag);
    }

    /// Picks a suitable node, favouring those with no consumer yet. Each candidate draws its own
    /// lot, so removing a loser does not change the winner.
    pub fn pick(&mut self, suits: impl Fn(&Facts) -> bool) -> Option<NodeId> {
        let draw = self.random.bits();
        (0..self.facts.len()).filter(|&id| suits(&self.facts[id])).max_by_key(|&id| {
            let lot = mix(draw, self.facts[id].tag) >> 8;
            let unused = self.program.consumers(id) == 0;
            if unused { lot * 2 } else { lot }
        })
    }

    pub fn scalar(&mut self) -> Scalar {
        self.random.pick(&self.theme.palette)
    }

    pub fn scalar_that(&mut self, suits: fn(Scalar) -> bool) -> Scalar {
        Some(self.scalar()).filter(|&scalar| suits(scalar)).unwrap_or(Scalar::I64)
    }

    /// A worker that captures only the harness.
    pub fn plain_worker(&mut self) -> Worker {
        self.workers += 1;
        Worker { id: self.workers - 1, captures: None, is_move: false }
    }

    /// A worker that may capture an outer element or a finished result.
    pub fn worker(&mut self) -> Worker {
        let mut worker = self.plain_worker();
        let (wanted, depth) = (self.random.percent(60), self.random.bits() as usize);
        let result = self.pick(|facts| facts.role == Role::Result);
        if wanted && !self.outer.is_empty() {
            worker.captures = Some(Capture::Outer(depth % self.outer.len()));
        } else if let Some(result) = result.filter(|_| wanted && self.theme.passes) {
            self.capture(&mut worker, result);
        }
        worker.is_move = self.random.percent(30) && self.outer.iter().all(Type::is_copy);
        worker
    }

    /// Makes the worker use a sink's result, and so wait for a later pass.
    pub fn capture(&mut self, worker: &mut Worker, result: NodeId) {
        worker.captures = Some(Capture::Result(result));
        self.pass = self.pass.max(self.program.nodes[result].pass + 1);
        self.program.captured.push(result);
    }

    /// A worker that borrows from a series. One that waited for a later pass would need a clone,
    /// if another consumer took the elements in this one.
    pub fn borrower(&mut self, input: NodeId) -> Worker {
        if self.facts[input].element.is_clone() { self.worker() } else { self.plain_worker() }
    }

    /// Adds a node, which owns the workers made since the last one. It moves no input.
    pub fn add(&mut self, kind: Kind, inputs: &[NodeId], element: Type, rate: Rate) -> NodeId {
        let group = match (inputs.first(), rate) {
            (Some(&input), _) => self.facts[input].group,
            (None, Rate::Source(extent)) => extent.group(),
            (None, Rate::Opened(node, _)) => self.facts[node].group,
        };
        let late = matches!(kind, Kind::PerSink(..)) || inputs.iter().any(|&i| self.facts[i].late);
        self.facts.push(Facts {
            role: Role::Series,
            element,
            rate,
            group,
            late,
            moved: false,
            tag: self.random.bits(),
        });
        let passes = inputs.iter().map(|&input| self.program.nodes[input].pass);
        let node = Node {
            kind,
            inputs: inputs.to_vec(),
            workers: self.program.worker_count()..self.workers,
            pass: passes.fold(std::mem::take(&mut self.pass), usize::max),
            inline: self.random.percent(70),
        };
        self.program.nodes.push(node);
        self.facts.len() - 1
    }

    /// Adds a node that takes its inputs by value.
    pub fn consume(&mut self, kind: Kind, inputs: &[NodeId], element: Type, rate: Rate) -> NodeId {
        for &input in inputs {
            self.facts[input].moved = true;
        }
        self.add(kind, inputs, element, rate)
    }

    pub fn with_role(&mut self, id: NodeId, role: Role) -> NodeId {
        self.facts[id].role = role;
        id
    }

    /// The rate that the next node opens.
    pub fn new_rate(&self) -> Rate {
        Rate::Opened(self.facts.len(), true)
    }

    pub fn apply(&mut self, input: NodeId, operator: Operator) -> NodeId {
        let element = operator.output(&self.facts[input].element);
        let rate = if operator.keeps_rate() { self.facts[input].rate } else { self.new_rate() };
        self.facts[input].moved |= !operator.only_borrows();
        self.add(Kind::Apply(operator), &[input], element, rate)
    }

    /// The series itself if it has this type and is free to move, or else a map of it.
    pub fn coerce(&mut self, input: NodeId, to: Scalar) -> NodeId {
        let facts = &self.facts[input];
        if facts.element == to.into() && facts.can_move() {
            return input;
        }
        let worker = self.borrower(input);
        self.apply(input, Operator::MapRef(worker, to))
    }

    /// A source in a group of its own, if any group is left.
    pub fn new_group(&mut self) -> Option<NodeId> {
        let group = self.components.len();
        (group < GROUPS).then(|| {
            self.components.push(group);
            self.source(Extent::Data(group))
        })
    }

    pub fn source(&mut self, extent: Extent) -> NodeId {
        let scalar = self.scalar();
        let streams = usize::from(!self.program.options.parallel);
        let choice = self.random.weighted(&[
            (8 * usize::from(scalar.is_copy()), 0),
            (3, 1),
            (2, 2),
            (1, 3),
            (2, 4),
            (usize::from(scalar.is_clone()), 5),
            (2 * streams, 6),
            (streams, 7),
            (1, 8),
            (streams, 9),
            (1, 10),
            (usize::from(!self.theme.segments), 11),
            (streams, 12),
            (streams, 13),
        ]);
        let (source, element) = match choice {
            0 => (Source::Slice(scalar), scalar.into()),
            1 => (Source::Vec(scalar), scalar.into()),
            2 => (Source::Refs(scalar), Type::Ref(scalar)),
            3 => (Source::Range, Scalar::Usize.into()),
            4 => (Source::Generate(self.plain_worker(), scalar), scalar.into()),
            5 => (Source::Repeat(scalar), scalar.into()),
            6 => (Source::Stream(self.plain_worker(), scalar), scalar.into()),
            7 => (Source::Generated(self.plain_worker(), scalar), scalar.into()),
            8 => (Source::Iter(scalar), Type::Ref(scalar)),
            9 => (Source::SliceStream(scalar), Type::Ref(scalar)),
            10 => (Source::Reversed(self.plain_worker(), scalar), scalar.into()),
            12 => (Source::StridedStream(scalar), Type::Ref(scalar)),
            13 => (Source::MappedStream(self.plain_worker(), scalar), scalar.into()),
            _ => (Source::Rows(scalar), Type::Option(Box::new(Type::Ref(scalar)))),
        };
        let kind = Kind::Source(source, extent);
        self.add(kind, &[], element, Rate::Source(extent))
    }
}

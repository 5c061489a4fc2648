//! The steps that grow a graph. Each adds a few nodes, or none if nothing suits it.

use super::builder::{Builder, Facts, Rate, Role};
use super::operators::Place;
use crate::program::{Extent, Join, Kind, NodeId, Operator, Scalar, Sink, Source, Type, chain_output};

const MOST_PASSES: usize = 3;

type Step<'a> = fn(&mut Builder<'a>) -> Option<NodeId>;

impl<'a> Builder<'a> {
    pub fn step(&mut self) {
        let theme = &self.theme;
        let selectors = usize::from(theme.selectors);
        let segments = usize::from(theme.segments);
        let joins = usize::from(theme.joins);
        let steps: [(usize, Step<'a>); 19] = [
            (20, Self::extend),
            (4 + 10 * usize::from(theme.passes), Self::sink_any),
            (5, Self::zip),
            (2, Self::unzip),
            (2, Self::partition),
            (8 * selectors, Self::pack_any),
            (6 * selectors, Self::combine),
            (14 * segments, Self::reduce_segments),
            (8 * segments, Self::concat),
            (8 * segments, Self::spread),
            (24 * usize::from(theme.groups), Self::reduce_groups),
            (8 * usize::from(theme.groups), Self::concat_groups),
            (8 * usize::from(theme.groups && theme.passes), Self::groups_in_passes),
            (20 * joins, Self::join),
            (4 * joins, Self::zip_with_tail),
            (usize::from(theme.passes), Self::new_group),
            (12 * usize::from(theme.passes), Self::series_in_passes),
            (12 * usize::from(theme.passes) * segments, Self::view_in_passes),
            (16 * usize::from(theme.endless), Self::endless),
        ];
        self.random.weighted(&steps)(self);
    }

    /// The plainest possible start, for shrunk programs.
    pub fn first_slice(&mut self) {
        self.components.push(0);
        let (scalar, extent) = (self.scalar_that(Scalar::is_copy), Extent::Data(0));
        let kind = Kind::Source(Source::Slice(scalar), extent);
        self.add(kind, &[], scalar.into(), Rate::Source(extent));
    }

    /// Gives a sink to nearly every series that has no consumer; the rest must never run.
    pub fn sink_loose_ends(&mut self) {
        for id in (0..self.facts.len()).rev() {
            if self.facts[id].role != Role::Series || self.program.consumers(id) > 0 {
                continue;
            }
            self.reseed_from(id);
            let needed = self.program.sinks().next().is_none();
            if self.random.percent(96) && self.optional(|b| b.sink_series(id)).is_some() {
                continue;
            }
            if needed {
                self.add_sink(id, Sink::Collect);
            }
        }
        if self.program.sinks().next().is_none() {
            self.add_sink(0, Sink::Count);
        }
    }

    pub(super) fn place(&self, id: NodeId) -> Place {
        match self.facts[id].rate {
            Rate::Source(_) if !self.theme.segments => Place::Indexed,
            _ => Place::Guarded,
        }
    }

    pub(super) fn element(&self, id: NodeId) -> Type {
        self.facts[id].element.clone()
    }

    fn free_series_at(&mut self, rate: Rate) -> Option<NodeId> {
        self.pick(|facts| facts.is_free_series() && facts.rate == rate)
    }

    fn extend(&mut self) -> Option<NodeId> {
        let input = self.pick(|facts| facts.role == Role::Series)?;
        if !self.facts[input].can_move() {
            let scalar = self.scalar();
            return Some(self.coerce(input, scalar));
        }
        let operator = self.operator(&self.element(input), self.place(input));
        Some(self.apply(input, operator))
    }

    fn sink_any(&mut self) -> Option<NodeId> {
        let input = self.pick(|facts| facts.role == Role::Series)?;
        Some(self.sink_series(input))
    }

    pub(super) fn sink_series(&mut self, input: NodeId) -> NodeId {
        let sink = match self.facts[input].can_move() {
            true => self.sink(&self.element(input), self.place(input)),
            false => Sink::Count,
        };
        self.add_sink(input, sink)
    }

    fn add_sink(&mut self, input: NodeId, sink: Sink) -> NodeId {
        self.facts[input].moved |= !matches!(sink, Sink::Count);
        let (result, rate) = (sink.output(&self.element(input)), self.new_rate());
        let id = self.add(Kind::Sink(sink), &[input], result, rate);
        let private = sink.has_buffer()
            || matches!(sink, Sink::Sum(Scalar::F32) | Sink::ForEach(_))
            || self.program.nodes[id].pass + 1 == MOST_PASSES;
        self.with_role(id, if private { Role::Private } else { Role::Result })
    }

    fn zip(&mut self) -> Option<NodeId> {
        let first = self.pick(Facts::is_free_series)?;
        let rate = self.facts[first].rate;
        let mut inputs = vec![first];
        for _ in 0..self.random.pick(&[1, 1, 1, 2]) {
            for &input in &inputs {
                self.facts[input].moved = true;
            }
            let existing = self.free_series_at(rate);
            let fresh = existing.is_none_or(|id| id == first) || self.random.percent(30);
            inputs.push(match (rate, existing) {
                (Rate::Source(extent), _) if fresh => self.source(extent),
                (_, Some(id)) => id,
                (_, None) => {
                    let scalar = self.scalar();
                    self.coerce(first, scalar)
                }
            });
        }
        let element = Type::Tuple(inputs.iter().map(|&id| self.element(id)).collect());
        Some(self.consume(Kind::Zip, &inputs, element, rate))
    }

    fn unzip(&mut self) -> Option<NodeId> {
        let input = self
            .pick(|facts| facts.is_free_series() && matches!(&facts.element, Type::Tuple(f) if f.len() == 2));
        let input = input.or_else(|| self.zip())?;
        let (element, rate) = (self.element(input), self.facts[input].rate);
        let fields = match &element {
            Type::Tuple(fields) if fields.len() == 2 => fields.clone(),
            _ => return None,
        };
        let both = self.consume(Kind::Unzip, &[input], element, rate);
        for (index, field) in fields.into_iter().enumerate() {
            self.add(Kind::Field(index), &[both], field, rate);
        }
        Some(self.with_role(both, Role::Private))
    }

    fn partition(&mut self) -> Option<NodeId> {
        let input = self.pick(Facts::is_free_series)?;
        let kind = Kind::Partition(self.worker());
        let both = self.consume(kind, &[input], self.element(input), self.facts[input].rate);
        for side in [true, false] {
            let rate = Rate::Opened(both, side);
            self.add(Kind::Side(side), &[both], self.element(input), rate);
        }
        Some(self.with_role(both, Role::Private))
    }

    /// An existing selector, more often than not, or a new one.
    fn selector(&mut self) -> Option<NodeId> {
        let existing = self.pick(|facts| facts.role == Role::Selector);
        if self.random.percent(55) && existing.is_some() {
            return existing;
        }
        let input = self.pick(|facts| facts.role == Role::Series)?;
        let flags = match self.facts[input].rate {
            rate @ Rate::Source(extent) if self.random.percent(20) => {
                self.add(Kind::Source(Source::Bitmap, extent), &[], Scalar::Bool.into(), rate)
            }
            _ => {
                let worker = self.borrower(input);
                self.apply(input, Operator::Flag(worker))
            }
        };
        let rate = self.facts[flags].rate;
        let selector = self.add(Kind::Selector, &[flags], Scalar::Bool.into(), rate);
        Some(self.with_role(selector, Role::Selector))
    }

    fn pack(&mut self, selector: NodeId, side: bool) -> Option<NodeId> {
        let input = self.free_series_at(self.facts[selector].rate)?;
        let (element, rate) = (self.element(input), Rate::Opened(selector, side));
        Some(self.consume(Kind::Pack(side), &[input, selector], element, rate))
    }

    fn pack_any(&mut self) -> Option<NodeId> {
        let (selector, side) = (self.selector()?, self.random.percent(65));
        self.pack(selector, side)
    }

    fn combine(&mut self) -> Option<NodeId> {
        let selector = self.selector()?;
        let mut scalar = None;
        let mut inputs = vec![selector];
        for side in [true, false] {
            let existing = self.free_series_at(Rate::Opened(selector, side));
            let branch = existing.or_else(|| self.pack(selector, side))?;
            let own = self.facts[branch].element.scalar();
            let common = *scalar.get_or_insert(own.unwrap_or(self.scalar()));
            inputs.push(self.coerce(branch, common));
        }
        let rate = self.facts[selector].rate;
        Some(self.consume(Kind::Combine, &inputs, scalar?.into(), rate))
    }

    /// An existing descriptor, as a rule, or a new one.
    fn descriptor(&mut self) -> Option<(NodeId, Rate)> {
        let existing = self.pick(|facts| matches!(facts.role, Role::Descriptor { .. }));
        if let (Some(id), true) = (existing, self.random.percent(90))
            && let Role::Descriptor { inner } = self.facts[id].role
        {
            return Some((id, inner));
        }
        let data = self.pick(|facts| facts.role == Role::Series)?;
        let inner = self.facts[data].rate;
        let role = Role::Descriptor { inner };
        let described = self.facts.iter().any(|facts| facts.role == role);
        let id = match (inner, self.random.percent(65)) {
            (Rate::Source(Extent::Data(group)), true) if !described => self.given_segments(group),
            _ if self.program.options.parallel => self.runs_of_source(data, described)?,
            _ => {
                let key = self.scalar_that(|scalar| scalar.is_clone() && !scalar.is_float());
                let key = self.random.pick(&[key, Scalar::Bool]);
                let keys = self.coerce(data, key);
                self.consume(Kind::Runs, &[keys], key.into(), self.new_rate())
            }
        };
        Some((self.with_role(id, role), inner))
    }

    /// Threads can share a loop over runs only if no worker makes the keys, and nothing else cuts it.
    fn runs_of_source(&mut self, keys: NodeId, described: bool) -> Option<NodeId> {
        let element = self.element(keys);
        let is_source = match self.program.nodes[keys].kind {
            Kind::Source(source, Extent::Data(_)) => {
                !matches!(source, Source::Generate(..) | Source::Reversed(..))
            }
            _ => false,
        };
        let suits = is_source && !described && element.is_eq() && element.is_clone();
        suits.then(|| self.consume(Kind::Runs, &[keys], element, self.new_rate()))
    }

    fn given_segments(&mut self, group: usize) -> NodeId {
        let extent = Extent::Segments(group);
        let (length, rate) = (Type::Scalar(Scalar::Usize), Rate::Source(extent));
        if self.random.percent(45) {
            let integer = self.random.pick(&["usize", "u32", "u64", "i32", "i64"]);
            return self.add(Kind::Offsets(group, integer), &[], length, rate);
        }
        let source = Kind::Source(Source::Lengths, extent);
        let mut lengths = self.add(source, &[], length.clone(), rate);
        if self.sometimes(30) && !self.program.options.parallel {
            let worker = self.worker();
            lengths = self.apply(lengths, Operator::Inspect(worker));
        }
        self.add(Kind::Segments, &[lengths], length, rate)
    }

    /// A view that is free to move, and its outer rate.
    pub(super) fn view(&mut self) -> Option<(NodeId, Rate)> {
        let existing = self.pick(|f| matches!(f.role, Role::View { .. }) && f.can_move());
        if let (Some(id), true) = (existing, self.random.percent(50))
            && let Role::View { outer } = self.facts[id].role
        {
            return Some((id, outer));
        }
        let (descriptor, inner) = self.descriptor()?;
        let values = self.free_series_at(inner)?;
        let most = 1 + 2 * usize::from(self.theme.passes);
        let operators = self.chain(self.element(values), most);
        let view = self.through(values, &[values, descriptor], operators, Kind::Per);
        let outer = self.facts[descriptor].rate;
        Some((self.with_role(view, Role::View { outer }), outer))
    }

    /// Adds a node that passes the elements of `values` through a chain of operators.
    pub(super) fn through(
        &mut self,
        values: NodeId,
        inputs: &[NodeId],
        operators: Vec<Operator>,
        kind: fn(Vec<Operator>) -> Kind,
    ) -> NodeId {
        let element = chain_output(&operators, self.element(values));
        let rate = match operators.iter().all(Operator::keeps_rate) {
            true => self.facts[values].rate,
            false => self.new_rate(),
        };
        self.consume(kind(operators), inputs, element, rate)
    }

    fn reduce_segments(&mut self) -> Option<NodeId> {
        let (view, outer) = self.view()?;
        Some(self.results_of(view, outer))
    }

    pub(super) fn results_of(&mut self, view: NodeId, outer: Rate) -> NodeId {
        let operators = self.chain(self.element(view), 1);
        let element = chain_output(&operators, self.element(view));
        let sink = self.sink(&element, Place::Nested);
        let result = sink.output(&element);
        self.consume(Kind::PerSink(operators, sink), &[view], result, outer)
    }

    fn concat(&mut self) -> Option<NodeId> {
        let (view, _) = self.view()?;
        Some(self.concat_of(view))
    }

    pub(super) fn concat_of(&mut self, view: NodeId) -> NodeId {
        let operators = self.chain(self.element(view), 2);
        self.through(view, &[view], operators, Kind::Concat)
    }

    /// `indices`, `keys` or `replicate`.
    fn spread(&mut self) -> Option<NodeId> {
        let (descriptor, inner) = self.descriptor()?;
        if self.random.percent(30) {
            return Some(self.add(Kind::Indices, &[descriptor], Scalar::Usize.into(), inner));
        }
        let rate = self.facts[descriptor].rate;
        let existing = self.pick(|facts| {
            facts.role == Role::Series && facts.rate == rate && facts.element.is_clone() && !facts.late
        });
        let outer = match (existing, rate) {
            (Some(id), _) => id,
            (None, Rate::Source(extent)) => self.source(extent),
            (None, _) => self.add(Kind::Keys, &[descriptor], self.element(descriptor), rate),
        };
        let element = self.element(outer);
        let wanted = self.random.percent(75) && element.is_clone();
        wanted.then(|| self.consume(Kind::Replicate, &[outer, descriptor], element, inner))
    }

    /// Joins two parts of the graph that have not met, so that the joins form a tree.
    fn join(&mut self) -> Option<NodeId> {
        let left = self.pick(Facts::is_free_series)?;
        let components = self.components.clone();
        let own = components[self.facts[left].group];
        let apart = self.pick(|facts| facts.is_free_series() && components[facts.group] != own);
        let mut right = apart.or_else(|| self.new_group())?;
        if self.sometimes(40) {
            let operator = self.operator(&self.element(right), self.place(right));
            right = self.apply(right, operator);
        }
        let other = self.components[self.facts[right].group];
        for component in self.components.iter_mut().filter(|c| **c == other) {
            *component = own;
        }
        let mut sides = [left, right];
        sides.rotate_left(self.random.below(2));
        let choice = self.random.below(8);
        let own_type = self.facts[sides[0]].element.scalar();
        let common = own_type.unwrap_or(self.scalar());
        sides = sides.map(|side| match choice {
            0..3 => self.coerce(side, common),
            3 => {
                let worker = self.worker();
                self.apply(side, Operator::Number(worker))
            }
            6.. => {
                let worker = self.worker();
                self.apply(side, Operator::Rising(worker))
            }
            _ => side,
        });
        let pair = Type::Tuple(sides.map(|side| self.element(side)).to_vec());
        let (join, element) = match choice {
            0 if common.is_integer() => (Join::Merge(common), common.into()),
            0 | 1 => (Join::MergeBy(self.worker()), common.into()),
            2 => (Join::Chain, common.into()),
            3 => (Join::ByNumber(self.plain_worker()), pair),
            6.. => {
                (self.random.pick(&[Join::Intersection, Join::Union, Join::Difference]), Scalar::Usize.into())
            }
            _ => (Join::ZipShortest, pair),
        };
        Some(self.consume(Kind::Join(join), &sides, element, self.new_rate()))
    }

    fn zip_with_tail(&mut self) -> Option<NodeId> {
        let whole = self.pick(|facts| facts.role == Role::Series && facts.element.is_clone())?;
        let skipped = self.random.pick(&[1, 1, 1, 2, 3, 8]);
        let tail = self.apply(whole, Operator::Skip(skipped));
        let mut sides = [whole, self.with_role(tail, Role::Private)];
        sides.rotate_left(usize::from(self.sometimes(25)));
        let pair = Type::Tuple(vec![self.element(whole); 2]);
        let kind = Kind::Join(Join::ZipShortest);
        Some(self.consume(kind, &sides, pair, self.new_rate()))
    }
}

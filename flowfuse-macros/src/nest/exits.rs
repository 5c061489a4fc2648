//! Early exits on strips.
//!
//! The nodes of a stage that are wanted for as long as any of it are its *trunk*. They run for a whole
//! strip, so where all their consumers can finish, they must be harmless. Each connected set of the
//! other nodes is a branch: a later stage that is skipped once it has finished.

use super::Demand;
use super::stages::{Part, Stages};
use super::strips::{CompressKind, NoStrips, Pace, Stage};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::{Access, Kind, Position, Step};
use crate::passes::Op;
use crate::passes::harmless::{Proviso, Provisos};
use crate::passes::lending::{Holds, holds};
use crate::rates::RateId;
use crate::sets::Sets;
use std::collections::BTreeSet;

fn is_total(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Fold
            | Kind::Reduce
            | Kind::MaskedFold
            | Kind::FoldReduce { .. }
            | Kind::Total
            | Kind::ExactTotal
            | Kind::Count
    )
}

impl Stages<'_> {
    /// When a node of the stage at `rate` has work to do. A guard that has finished gives it none.
    pub fn demand(&self, id: NodeId, rate: RateId) -> Demand {
        let graph = self.inside;
        let around =
            graph.path(graph[id].rate).take_while(|&(side, _)| side != rate).map(|(_, opener)| opener);
        let selects =
            around.chain([id]).filter(|&select| matches!(graph[select].primitive, Primitive::Select(_)));
        let tests = selects.map(|select| graph[select].series());
        let (own, always) = (&self.planner.demands[id], Demand::always());
        let own = if self.known.implies(own) { &always } else { own };
        own.and_until(&tests.filter(|&test| graph.get(test).is_some_and(Op::finishes)).collect())
    }

    /// The stage of a part below the top.
    pub fn below(&self, part: &Part) -> Result<Stage, NoStrips> {
        let demands = Vec::from_iter(part.nodes.iter().map(|&id| self.demand(id, part.rate)));
        self.part(part, Demand::any(&demands))
    }

    pub fn part(&self, part: &Part, wanted: Demand) -> Result<Stage, NoStrips> {
        let trunk: BTreeSet<NodeId> =
            part.nodes.iter().copied().filter(|&id| wanted.implies(&self.demand(id, part.rate))).collect();
        if wanted.is_always() {
            let mapped = self
                .below_columns(part)
                .and_then(|below| self.stage(part, Some(&(&trunk - &below)), &wanted).ok());
            if let Some(stage) =
                mapped.filter(|stage| stage.branches.iter().any(|branch| branch.mapped.is_some()))
            {
                return Ok(stage);
            }
            return self.stage(part, Some(&(&trunk - &self.serial(part))), &wanted);
        }
        let dense = self.stage(part, Some(&trunk), &wanted);
        let exact = || Ok(Stage { pace: Pace::Exact, ..self.stage(part, None, &wanted)? });
        let (provisos, stage) = match dense {
            Ok(stage) if trunk.is_empty() && stage.branches.is_empty() => (None, None),
            Ok(stage) => match self.cut(&stage) {
                Some(take) => return Ok(Stage { pace: Pace::Cut(take), ..stage }),
                None => (self.overrun(&stage, &trunk, part.is_top), Some(stage)),
            },
            Err(_) => (None, None),
        };
        match provisos.zip(stage) {
            Some((provisos, stage)) => {
                let otherwise = (!part.is_top && !provisos.is_empty()).then(exact).transpose()?.map(Box::new);
                Ok(Stage { pace: Pace::Ahead { provisos, otherwise }, ..stage })
            }
            None if part.is_top => Err(NoStrips::ExitsEarly),
            None => exact(),
        }
    }

    /// Whether a node of the part is a `running_sum` or a table that could take the columns of its strips.
    fn maps_columns(&self, id: NodeId, part: &Part) -> bool {
        let op = &self.planner.graph[id];
        op.step_is(Step::maps_columns)
            && op.rate == part.rate
            && self.is_outermost
            && part.nodes.contains(&id)
            && !part.imports.contains_key(&id)
            && self.demand(id, part.rate).is_always()
    }

    /// All that depends on such a node.
    fn below_columns(&self, part: &Part) -> Option<BTreeSet<NodeId>> {
        let (graph, mut below) = (self.planner.graph, BTreeSet::new());
        loop {
            let is_next = |&id: &NodeId| {
                let opener = graph.opener(graph[id].rate);
                let is_reached = |above: &NodeId| {
                    below.contains(above) || part.nodes.contains(above) && self.maps_columns(*above, part)
                };
                !below.contains(&id) && graph[id].inputs.iter().chain(&opener).any(is_reached)
            };
            let Some(next) = part.nodes.iter().copied().find(is_next) else {
                return Some(below).filter(|below| !below.is_empty());
            };
            below.insert(next);
        }
    }

    /// Whether any of the `nodes` looks at the elements of `series`.
    pub fn is_seen(&self, series: NodeId, nodes: &BTreeSet<NodeId>) -> bool {
        let graph = self.planner.graph;
        let looks = |id: NodeId, at: usize| match &graph[id].primitive {
            alias if alias.is_alias() => at == 0 && self.looked_at.contains(&id),
            primitive => primitive.access(at) != Access::Ignore,
        };
        nodes.iter().any(|&id| {
            graph[id].inputs.iter().enumerate().any(|(at, &input)| input == series && looks(id, at))
        })
    }

    /// The one of the `taken` series that a branch of these `nodes` gets from a column as a whole.
    pub fn mapped(&self, part: &Part, nodes: &BTreeSet<NodeId>, taken: &BTreeSet<NodeId>) -> Option<NodeId> {
        let is_shared = |map: NodeId| {
            self.planner.graph.iter().any(|(id, op)| op.inputs.contains(&map) && !nodes.contains(&id))
        };
        taken
            .iter()
            .copied()
            .find(|&map| self.maps_columns(map, part) && self.is_seen(map, nodes) && !is_shared(map))
    }

    /// The nodes that would keep the others of their stage from vectors, and so are branches too.
    fn serial(&self, part: &Part) -> BTreeSet<NodeId> {
        let graph = self.planner.graph;
        let nodes = || part.nodes.iter().copied();
        let own = |test: fn(Kind) -> bool| {
            nodes()
                .filter(move |&id| graph[id].rate == part.rate && graph[id].step_is(|step| test(step.kind)))
        };
        let sinks = |test: fn(Kind) -> bool| own(test).filter(|&id| graph[id].is_whole_sink());
        let is_alone = nodes().filter(|&id| graph[id].is_whole_sink()).count() < 2;
        if is_alone || own(|kind| kind == Kind::Running).next().is_some() || graph.is_in_loop(part.rate) {
            return BTreeSet::new();
        }
        let is_serial = |kind| {
            matches!(kind, Kind::Scan(None) | Kind::Each | Kind::Scatter | Kind::ExtremeBy | Kind::BestBy)
        };
        let of_tuples = sinks(|kind| kind == Kind::Extreme).filter(|&id| graph.is_zip(graph[id].series()));
        let mut serial =
            BTreeSet::from_iter(sinks(is_serial).chain(of_tuples).filter(|&id| self.suits_column(id)));
        serial.extend(Vec::from_iter(serial.iter().filter_map(|&sink| self.pairs_of(sink, part))));
        // Folds overlap with each other and with totals, so they part only from what stores. Below
        // the top, the copy of their column would cost more than it gains.
        let totals = BTreeSet::from_iter(sinks(is_total));
        let stores = |id: NodeId| {
            graph[id].is_whole_sink()
                && !totals.contains(&id)
                && !graph[id].step_is(|step| step.kind == Kind::Last)
        };
        let has_fold = sinks(|kind| matches!(kind, Kind::Fold | Kind::Reduce)).next().is_some();
        if part.is_top && has_fold && nodes().any(stores) {
            serial.extend(totals);
        }
        serial
    }

    /// Whether the input of `node` does. A column of `&mut`s would be written by scatters.
    fn suits_column(&self, node: NodeId) -> bool {
        holds(self.planner.graph, self.planner.graph[node].series()) == Holds::Nothing
    }

    /// The map that makes pairs for a `scatter` alone. A column of them would keep the stage scalar.
    fn pairs_of(&self, sink: NodeId, part: &Part) -> Option<NodeId> {
        let (graph, map) = (self.planner.graph, self.planner.graph[sink].series());
        let is = |id: NodeId, kind: Kind| graph[id].step_is(|step| step.kind == kind);
        let is_shared = graph.iter().any(|(other, op)| other != sink && op.inputs.contains(&map));
        let is_own = is(sink, Kind::Scatter) && part.nodes.contains(&map) && !is_shared;
        (is_own && is(map, Kind::Call) && self.suits_column(map)).then_some(map)
    }

    /// The `take` at a stage's own rate that is all that ends it.
    fn cut(&self, stage: &Stage) -> Option<NodeId> {
        stage.compresses.iter().find_map(|compress| match compress.kind {
            CompressKind::Sieve { node, .. }
                if self.inside[node].step_is(|step| step.kind == Kind::Position(Position::Take)) =>
            {
                (stage.wanted == Demand::until(node)).then_some(node)
            }
            _ => None,
        })
    }

    /// What lets the trunk of a stage run beyond the point where its consumers finish, if anything does.
    fn overrun(&self, stage: &Stage, trunk: &BTreeSet<NodeId>, is_top: bool) -> Option<Provisos> {
        let (graph, speculates) = (self.inside, self.planner.options.speculate);
        let own = stage.nest.graph.iter().filter(|(id, op)| {
            trunk.contains(id) && !matches!(op.primitive, Primitive::Inlet(_) | Primitive::Outlet(_))
        });
        // A sieve stops by itself, but not for what finishes below it.
        let sieves = stage.compresses.iter().filter_map(|compress| match compress.kind {
            CompressKind::Sieve { node, .. }
                if compress.stages.iter().any(|(_, below)| !below.wanted.is_always()) =>
            {
                Some(node)
            }
            _ => None,
        });
        let mut provisos = Provisos::new();
        for (id, is_sieve) in own.map(|(id, _)| (id, false)).chain(sieves.map(|id| (id, true))) {
            let op = &graph[id];
            // Speculation must neither pull a stream once more, nor meet an error past the exit.
            if op.is_stream() || op.step_is(|step| step.is_fallible()) {
                return None;
            } else if !speculates {
                let harmless = op
                    .harmless
                    .as_ref()
                    .filter(|_| is_sieve || !op.step_is(|step| step.finishes() && !step.searches()))?;
                provisos.extend(harmless.provisos.iter().cloned());
            }
        }
        // Below the top, a source is being read and cannot be asked.
        (is_top || !provisos.iter().any(|each| matches!(each, Proviso::ReadsAhead(_)))).then_some(provisos)
    }

    /// The connected sets among the `others` of a stage that can be stages of their own, each with the
    /// series that it takes from that stage.
    pub fn branches(
        &self,
        part: &Part,
        others: &BTreeSet<NodeId>,
    ) -> Vec<(BTreeSet<NodeId>, BTreeSet<NodeId>)> {
        let (graph, mut sets) = (self.planner.graph, Sets::default());
        let needed = |id: NodeId| {
            graph[id]
                .inputs
                .iter()
                .copied()
                .chain(graph.opener(graph[id].rate).filter(move |_| graph[id].rate != part.rate))
        };
        for &id in others {
            let is_joined = |input: &NodeId| others.contains(input) || self.maps_columns(*input, part);
            needed(id).filter(is_joined).for_each(|input| sets.join(input, id));
        }
        let is_lasting_total = |&id: &NodeId| {
            graph[id].rate == part.rate
                && graph[id].step_is(|step| is_total(step.kind))
                && self.demand(id, part.rate).is_always()
        };
        let totals = Vec::from_iter(others.iter().copied().filter(is_lasting_total));
        totals.iter().for_each(|&total| sets.join(totals[0], total));
        let is_own =
            |id: &NodeId| part.nodes.contains(id) || part.inlets.iter().any(|(inlet, _)| inlet == id);
        let branch = |nodes: Vec<NodeId>| {
            let taken = BTreeSet::from_iter(
                nodes.iter().flat_map(|&id| needed(id)).filter(|id| is_own(id) && !others.contains(id)),
            );
            let crosses = |&id: &NodeId| {
                graph[id].is_series() && graph[id].output() == part.rate && !graph[graph.base(id)].is_lent
            };
            let nodes = BTreeSet::from_iter(nodes);
            let with_map = &nodes | &BTreeSet::from_iter(self.mapped(part, &nodes, &taken));
            (self.is_plain
                && nodes.len() < part.nodes.len()
                && taken.iter().all(crosses)
                && super::failures::allow_branch(self.inside, &with_map))
            .then_some((nodes, taken))
        };
        sets.partition(others.iter().copied()).into_iter().filter_map(branch).collect()
    }
}

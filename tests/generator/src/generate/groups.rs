//! The steps that make keyed views, and take series from them.

use super::builder::{Builder, Facts, Rate, Role};
use super::operators::Place;
use crate::program::{Grouping, Kind, NodeId, Operator, Scalar, chain_output};

impl Builder<'_> {
    pub(super) fn key_type(&mut self) -> Scalar {
        use Scalar::*;
        let own = self.scalar_that(Scalar::is_hashable);
        self.random.pick(&[own, own, own, U8, I16, U32, U64, U64, Odd, Owned])
    }

    /// The results of a sink on a keyed view, often beside the keys.
    pub(super) fn reduce_groups(&mut self) -> Option<NodeId> {
        let (view, outer) = self.keyed_view()?;
        let results = self.results_of_groups(view, outer);
        let Rate::Opened(groups, _) = outer else { return None };
        let Kind::Groups(grouping) = self.program.nodes[groups].kind else { return None };
        let has_keys = self
            .program
            .nodes
            .iter()
            .any(|node| matches!(node.kind, Kind::GroupKeys) && node.inputs == [groups]);
        if self.sometimes(40) && (!has_keys || grouping.key().is_clone()) {
            self.add(Kind::GroupKeys, &[groups], grouping.key().into(), outer);
        }
        Some(results)
    }

    pub(super) fn concat_groups(&mut self) -> Option<NodeId> {
        let (view, _) = self.keyed_view()?;
        Some(self.concat_of_groups(view))
    }

    pub(super) fn groups_in_passes(&mut self) -> Option<NodeId> {
        let (view, outer) = self.keyed_view()?;
        self.in_passes(|builder| {
            builder.facts[view].can_move().then(|| match builder.random.percent(30) {
                true => builder.concat_of_groups(view),
                false => builder.results_of_groups(view, outer),
            })
        })
    }

    /// A keyed view that is free to move, and the rate of its groups.
    fn keyed_view(&mut self) -> Option<(NodeId, Rate)> {
        let existing = self.pick(|facts| matches!(facts.role, Role::KeyedView { .. }) && facts.can_move());
        if let (Some(id), true) = (existing, self.random.percent(65))
            && let Role::KeyedView { outer } = self.facts[id].role
        {
            return Some((id, outer));
        }
        let values = self.pick(Facts::is_free_series)?;
        let grouping = match self.random.percent(70) {
            true => Grouping::By(self.worker(), self.key_type()),
            false => Grouping::ByIndex(self.worker(), self.random.pick(&[1, 3, 8, 9, 300])),
        };
        let groups =
            self.consume(Kind::Groups(grouping), &[values], self.element(values), self.facts[values].rate);
        let role = Role::KeyedView { outer: Rate::Opened(groups, false) };
        self.with_role(groups, role);
        let operators = self.keyed_chain(groups, 2);
        let view = match operators.is_empty() {
            true => groups,
            false => self.through(groups, &[groups], operators, Kind::InGroups),
        };
        Some((self.with_role(view, role), Rate::Opened(groups, false)))
    }

    fn keyed_chain(&mut self, view: NodeId, most: usize) -> Vec<Operator> {
        self.in_groups = true;
        let operators = self.chain(self.element(view), most);
        self.in_groups = false;
        operators
    }

    fn results_of_groups(&mut self, view: NodeId, outer: Rate) -> NodeId {
        let operators = self.keyed_chain(view, 1);
        let element = chain_output(&operators, self.element(view));
        let sink = self.sink(&element, Place::Nested);
        let results = self.consume(Kind::GroupSink(operators, sink), &[view], sink.output(&element), outer);
        self.facts[results].late = false;
        results
    }

    fn concat_of_groups(&mut self, view: NodeId) -> NodeId {
        let operators = self.keyed_chain(view, 2);
        self.through(view, &[view], operators, Kind::GroupConcat)
    }
}

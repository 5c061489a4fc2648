//! Which sources of a program become the parameters of a kernel.

use super::{Extent, Kind, NodeId, Operator, Program, Sink, Source};

impl Source {
    /// Whether its elements are `Copy`, and come from no worker.
    fn can_be_fed(self) -> bool {
        match self {
            Self::Slice(scalar) | Self::Vec(scalar) | Self::Repeat(scalar) => scalar.is_copy(),
            Self::Refs(_) | Self::Iter(_) | Self::Rows(_) | Self::Bitmap | Self::Range | Self::Lengths => {
                true
            }
            _ => false,
        }
    }
}

impl Operator {
    /// Whether it depends on the elements before each one.
    fn remembers(&self) -> bool {
        use Operator::*;
        let maps =
            matches!(self, Map(..) | MapBy(..) | MapRef(..) | Flag(_) | Inspect(_) | Cloned(_) | Gather(_));
        let guards = matches!(self, Filter(_) | FilterMap(..) | QuietFilter(_) | FlatMapOption(_));
        !(maps || guards || self.opens_loop() || matches!(self, LowByte | QuietMap(_) | InnerFlow(..)))
    }
}

impl Sink {
    /// Whether the results of two parts of a group do not give that of the whole.
    fn needs_order(self) -> bool {
        use Sink::*;
        matches!(self, Fold(..) | TryFold(_) | Nth(_) | Reduce(_) | GroupFolds(..))
            || matches!(self, Sum(scalar) if scalar.is_float())
    }
}

impl Program {
    fn fed_source(&self, id: NodeId) -> Option<(Source, Extent)> {
        let Kind::Source(source, extent) = self.nodes[id].kind else { return None };
        let is_read = self.sinks().any(|(sink, _)| self.upstream(sink)[id]);
        (source.can_be_fed() && is_read).then_some((source, extent))
    }

    /// One source, and those of its length that a sink reads with it. There are none if it cannot be a
    /// kernel.
    pub fn parameters(&self) -> Vec<NodeId> {
        let sources = Vec::from_iter((0..self.nodes.len()).filter_map(|id| Some((id, self.fed_source(id)?))));
        if sources.is_empty() || self.passes() > 1 {
            return Vec::new();
        }
        let (first, (source, extent)) = sources[self.nodes.len() % sources.len()];
        // Rows have a longer slice, and a join would keep one parameter waiting for another.
        let has_join = self.nodes.iter().any(|node| matches!(node.kind, Kind::Join(_)));
        let goes_with_it = |&(id, (other, length)): &(NodeId, (Source, Extent))| {
            let meets =
                self.sinks().map(|(sink, _)| self.upstream(sink)).any(|above| above[id] && above[first]);
            let has_rows = [source, other].iter().any(|each| matches!(each, Source::Rows(_)));
            id == first || length == extent && meets && !has_join && !has_rows
        };
        sources.iter().copied().filter(goes_with_it).map(|(id, _)| id).collect()
    }

    /// Whether several such kernels can share the input. The program must be parallel, have nothing else
    /// to share, and have only groups that merge.
    pub fn merges(&self) -> bool {
        let parameters = self.parameters();
        let prevents = |(id, kind): (NodeId, &Kind)| match kind {
            Kind::Source(..) => !parameters.contains(&id),
            Kind::Offsets(..) => true,
            Kind::Sink(sink) => sink.has_buffer() || matches!(sink, Sink::GroupFolds(..)),
            Kind::InGroups(operators) | Kind::GroupConcat(operators) => {
                operators.iter().any(Operator::remembers)
            }
            Kind::GroupSink(operators, sink) => {
                operators.iter().any(Operator::remembers) || sink.needs_order()
            }
            _ => false,
        };
        self.options.parallel && !self.nodes.iter().map(|node| &node.kind).enumerate().any(prevents)
    }
}

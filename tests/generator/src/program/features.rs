//! The features of the language, and whether a program makes some of them meet.

use super::{Join, Kind, NodeId, Operator, Program, Scalar, Sink, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    Zip,
    Unzip,
    Partition,
    Selector,
    Combine,
    Stateful,
    Dedup,
    /// An operator that can finish early.
    EarlyExit,
    /// A sink that can.
    Search,
    /// An evidently harmless worker.
    Harmless,
    /// `take`, `skip` or `step_by`.
    Position,
    /// `gather`, `write_to` or a scatter.
    Fallible,
    FlatMap,
    InnerFlow,
    View,
    Runs,
    Replicate,
    /// An early exit that all the consumers of a view share.
    ExitInView,
    /// A keyed view.
    Groups,
    Join,
    Stream,
    Endless,
    /// A series that sinks of two passes read.
    Passes,
    ViewInPasses,
    /// Such a series that is computed, and that no sink is sure to read to its end.
    ExitsInPasses,
    /// A source whose elements count their drops.
    Owned,
    /// A source whose elements are not `Clone`.
    Unique,
    Scalar,
    Speculate,
    Reassociate,
    Parallel,
    TryFlow,
}

impl Feature {
    #[rustfmt::skip]
    const ALL: [Feature; 32] = {
        use Feature::*;
        [
            Zip, Unzip, Partition, Selector, Combine, Stateful, Dedup, EarlyExit, Search, Harmless, Position, Fallible,
            FlatMap, InnerFlow, View, Runs, Replicate, ExitInView, Groups, Join, Stream, Endless,
            Passes, ViewInPasses, ExitsInPasses, Owned, Unique,
            Scalar, Speculate, Reassociate, Parallel, TryFlow,
        ]
    };

    /// Whether the language lets one flow have both.
    pub fn suits(self, other: Feature) -> bool {
        use Feature::*;
        let excludes = |pair| {
            matches!(pair, (Parallel, Join | Stream | Endless | Scalar) | (Scalar, Speculate | Reassociate))
        };
        !excludes((self, other)) && !excludes((other, self))
    }

    /// Every two that suit each other.
    pub fn pairs() -> Vec<[Feature; 2]> {
        let with_earlier = |at: usize| Self::ALL[..at].iter().map(move |&earlier| [earlier, Self::ALL[at]]);
        (0..Self::ALL.len()).flat_map(with_earlier).filter(|[a, b]| a.suits(*b)).collect()
    }
}

impl Program {
    /// Whether the elements that reach some sink go through all these features.
    pub fn combines(&self, features: &[Feature]) -> bool {
        self.sinks().map(|(sink, _)| self.upstream(sink)).any(|above| {
            features.iter().all(|&feature| (0..above.len()).any(|id| above[id] && self.shows(id, feature)))
        })
    }

    /// The sinks that read from a node.
    fn sinks_below(&self, id: NodeId) -> impl Iterator<Item = NodeId> {
        (id..self.nodes.len())
            .filter(move |&sink| self.nodes[sink].kind.always_runs() && self.upstream(sink)[id])
    }

    /// Whether two sinks read from the node, in a flow whose passes may put them in different loops.
    pub fn may_cross(&self, id: NodeId) -> bool {
        self.passes() > 1 && self.sinks_below(id).count() > 1
    }

    /// Whether two passes may share the keyed view that a node is in.
    pub fn shares_groups(&self, id: NodeId) -> bool {
        let node = &self.nodes[id];
        if let Kind::Groups(_) = node.kind { self.may_cross(id) } else { self.shares_groups(node.inputs[0]) }
    }

    /// Whether the sinks that read from the node have different earliest passes.
    fn crosses(&self, id: NodeId) -> bool {
        let mut passes = self.sinks_below(id).map(|sink| self.nodes[sink].pass);
        passes.next().is_some_and(|first| passes.any(|pass| pass != first))
    }

    /// Whether every way from the node to a sink has an early exit.
    fn is_cut_short(&self, id: NodeId) -> bool {
        let mut users = self.nodes.iter().enumerate().filter(|(_, user)| user.inputs.contains(&id));
        users.all(|(user, node)| match &node.kind {
            Kind::Sink(sink) => sink.exits_early(),
            Kind::Apply(operator) if operator.exits_early() => true,
            Kind::Join(Join::ZipShortest | Join::ByNumber(_) | Join::Intersection) => true,
            _ => self.is_cut_short(user),
        })
    }

    fn shows(&self, id: NodeId, feature: Feature) -> bool {
        use Operator::*;
        let (node, options) = (&self.nodes[id], self.options);
        let (kind, none) = (&node.kind, &[][..]);
        let (operators, sink) = match kind {
            Kind::Apply(operator) => (std::slice::from_ref(operator), None),
            Kind::Per(operators) | Kind::Concat(operators) => (&operators[..], None),
            Kind::InGroups(operators) | Kind::GroupConcat(operators) => (&operators[..], None),
            Kind::PerSink(operators, sink) | Kind::GroupSink(operators, sink) => {
                (&operators[..], Some(*sink))
            }
            Kind::Sink(sink) => (none, Some(*sink)),
            _ => (none, None),
        };
        let applies = |test: fn(&Operator) -> bool| operators.iter().any(test);
        let source = if let Kind::Source(source, _) = *kind { Some(source) } else { None };
        let element = source.and_then(|source| match source {
            Source::Vec(scalar)
            | Source::Repeat(scalar)
            | Source::Stream(_, scalar)
            | Source::MappedStream(_, scalar) => Some(scalar),
            Source::Generate(_, scalar) | Source::Generated(_, scalar) | Source::Endless(_, scalar) => {
                Some(scalar)
            }
            _ => None,
        });
        match feature {
            Feature::Zip => matches!(kind, Kind::Zip),
            Feature::Unzip => matches!(kind, Kind::Unzip),
            Feature::Partition => matches!(kind, Kind::Partition(_)),
            Feature::Selector => matches!(kind, Kind::Pack(_)),
            Feature::Combine => matches!(kind, Kind::Combine),
            Feature::Stateful => applies(|each| {
                matches!(
                    each,
                    Postscan(..)
                        | Prescan(..)
                        | MapAccum(..)
                        | RunningSum(_)
                        | SkipWhile(_)
                        | Windows(_)
                        | Chunks(_)
                )
            }),
            Feature::Dedup => applies(|each| matches!(each, Dedup | DedupBy(_))),
            Feature::EarlyExit => applies(Operator::exits_early),
            Feature::Search => sink.is_some_and(Sink::exits_early),
            Feature::Harmless => {
                applies(|each| {
                    matches!(each, LowByte | QuietFilter(_) | QuietTakeWhile(_) | QuietSkipWhile(_))
                }) || matches!(sink, Some(Sink::QuietAny(_) | Sink::QuietFind(_) | Sink::QuietPosition(_)))
            }
            Feature::Position => applies(|each| matches!(each, Take(_) | Skip(_) | StepBy(_))),
            Feature::Fallible => {
                applies(|each| matches!(each, Gather(_)))
                    || matches!(sink, Some(Sink::WriteTo(_) | Sink::Scatter(..) | Sink::ScatterWith(_)))
            }
            Feature::FlatMap => applies(Operator::opens_loop),
            Feature::InnerFlow => applies(|each| matches!(each, InnerFlow(..))),
            Feature::View => matches!(kind, Kind::Per(_)),
            Feature::Runs => matches!(kind, Kind::Runs),
            Feature::Replicate => matches!(kind, Kind::Replicate),
            Feature::ExitInView => matches!(kind, Kind::Per(_)) && applies(Operator::exits_early),
            Feature::Groups => matches!(kind, Kind::Groups(_)),
            Feature::Join => matches!(kind, Kind::Join(_)),
            Feature::Stream => matches!(source, Some(Source::Stream(..))),
            Feature::Endless => matches!(source, Some(Source::Endless(..))),
            Feature::Passes => self.crosses(id),
            Feature::ViewInPasses => matches!(kind, Kind::Per(_)) && self.crosses(id),
            Feature::ExitsInPasses => !node.workers.is_empty() && self.crosses(id) && self.is_cut_short(id),
            Feature::Owned => element.is_some_and(|scalar| !scalar.is_copy()),
            Feature::Unique => element == Some(Scalar::Unique),
            Feature::Scalar => options.scalar,
            Feature::Speculate => options.speculate,
            Feature::Reassociate => options.reassociate,
            Feature::Parallel => options.parallel,
            Feature::TryFlow => options.fallible,
        }
    }
}

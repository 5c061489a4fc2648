//! Positions as arithmetic.
//!
//! On a counted rate, `take`, `skip`, `step_by`, windows, chunks and `zip_shortest` are maps of the
//! index. A tree of them that nothing else reads from, with the maps and zips among them, becomes one
//! *derived* source. Its length is exact, and its loop has no flag, no early exit and no machine.
//! A tree with a stream in it becomes one stream, which skips by the iterator's own `nth`.

use crate::graph::{Input, Inputs, NodeId, Primitive};
use crate::operators::{Access, End, Kind, Position, Reading, Step};
use crate::passes::harmless::{Harmless, Proviso};
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;
use std::rc::Rc;

/// A derived source nests a type for each of its nodes, which rustc resolves by recursion.
const MOST_NODES: usize = 32;

/// How a derived source is read.
pub enum Derivation {
    Source(NodeId),
    Stream(NodeId),
    /// By the step of this node.
    Map(NodeId, Box<Derivation>),
    Position(NodeId, Box<Derivation>),
    Enumerate(Box<Derivation>),
    /// As far as the shortest goes.
    Zip(Vec<Derivation>),
}

impl Derivation {
    /// Whether it has a stream, and so is one.
    pub fn is_stream(&self) -> bool {
        match self {
            Derivation::Source(_) => false,
            Derivation::Stream(_) => true,
            Derivation::Map(_, above) | Derivation::Position(_, above) | Derivation::Enumerate(above) => {
                above.is_stream()
            }
            Derivation::Zip(parts) => parts.iter().any(Derivation::is_stream),
        }
    }
}

/// A loop in which a derived source stands for a part of the graph.
pub struct Derived {
    pub source: NodeId,
    pub derivation: Derivation,
    /// The sources that it reads more than once, which only their types can allow.
    pub shared: Vec<NodeId>,
    /// The loop as it was, which has the nodes of the derivation.
    pub graph: Subgraph,
}

/// The nodes of a derivation, each as often as it is read.
struct Tree<'a> {
    graph: &'a Subgraph,
    nodes: Vec<NodeId>,
}

impl Tree<'_> {
    fn above(&mut self, id: NodeId) -> Option<Box<Derivation>> {
        self.derive(self.graph[id].series()).map(Box::new)
    }

    fn derive(&mut self, id: NodeId) -> Option<Derivation> {
        let graph = self.graph;
        let op = graph.get(id).filter(|op| op.scope.is_whole() && self.nodes.len() < MOST_NODES)?;
        let kind = |id: NodeId| graph[id].primitive.step().map(|step| step.kind);
        self.nodes.push(id);
        Some(match op.primitive {
            Primitive::Source(_) => {
                let is_plain = op.held.is_none()
                    && op.until.is_empty()
                    && !op.is_lent
                    && graph.opener(op.rate).is_none();
                is_plain.then_some(if op.is_stream() {
                    Derivation::Stream(id)
                } else {
                    Derivation::Source(id)
                })?
            }
            Primitive::Map(step)
                if (step.inputs == [Access::Move]
                    || step.kind == Kind::Call && step.inputs == [Access::Borrow])
                    && matches!(step.end, End::Never) =>
            {
                matches!(
                    step.kind,
                    Kind::Call
                        | Kind::Copy
                        | Kind::Clone
                        | Kind::Tuple
                        | Kind::Inspect
                        | Kind::Running
                        | Kind::Opaque
                )
                .then_some(())?;
                Derivation::Map(id, self.above(id)?)
            }
            Primitive::Pack { keep: true } | Primitive::Unwrap => {
                let (select, step) = (op.select(), graph[op.select()].series());
                matches!(kind(step), Some(Kind::Position(_))).then_some(())?;
                self.nodes.extend([select, step]);
                let gives_arrays = graph[step].step_is(Step::gives_arrays);
                Derivation::Position(
                    step,
                    self.above(step).filter(|above| !(gives_arrays && above.is_stream()))?,
                )
            }
            Primitive::Zip => match op.inputs[..] {
                [counter, series] if kind(counter) == Some(Kind::Counter) => {
                    self.nodes.push(counter);
                    Derivation::Enumerate(Box::new(self.derive(series)?))
                }
                // A stream has its length checked as it is read.
                _ => self.zip(op).filter(|zip| !zip.is_stream())?,
            },
            Primitive::Port(_) => {
                let process = op.input(Input::Process);
                graph[process].is_zip_shortest().then_some(())?;
                self.nodes.push(process);
                self.zip(&graph[process])?
            }
            _ => return None,
        })
    }

    fn zip(&mut self, op: &Op) -> Option<Derivation> {
        op.inputs.iter().map(|&input| self.derive(input)).collect::<Option<_>>().map(Derivation::Zip)
    }
}

/// The loop with as much of it as can be made one source, if that leaves it no process. The `kept`
/// nodes stay as they are.
pub fn derive(graph: &Subgraph, kept: &BTreeSet<NodeId>) -> Option<(Derived, Subgraph)> {
    let ends = graph.select(|op| op.primitive.is_packed() || matches!(op.primitive, Primitive::Port(_)));
    ends.into_iter().rev().filter(|end| !kept.contains(end)).find_map(|source| ending_at(graph, source))
}

fn ending_at(graph: &Subgraph, source: NodeId) -> Option<(Derived, Subgraph)> {
    let mut tree = Tree { graph, nodes: Vec::new() };
    let derivation = tree.derive(source)?;
    let nodes = BTreeSet::from_iter(tree.nodes.iter().copied());
    let is_repeated = |id: &NodeId| tree.nodes.iter().filter(|&other| other == id).count() > 1;
    let shared = Vec::from_iter(nodes.iter().copied().filter(is_repeated));
    let above = || nodes.iter().filter(|&&id| id != source).map(|&id| &graph[id]);
    let rest = || graph.iter().filter(|(id, _)| !nodes.contains(id));
    let is_private = rest().all(|(_, op)| {
        !matches!(op.primitive, Primitive::Process(_)) && graph.is_within(op.rate, graph[source].rate)
    });
    let has_join = above().any(|op| matches!(op.primitive, Primitive::Process(_)));
    // Blocks are counted in positions of the source, and a float's bits depend on them.
    let keeps_blocks = !graph.any(|op| op.step_is(|step| step.block().is_some()))
        || !has_join
            && !above().any(|op| {
                op.step_is(|step| matches!(step.kind, Kind::Position(each) if each != Position::Take))
            });
    if !is_private || !keeps_blocks || !shared.iter().all(|&id| has_join && graph[id].is_indexed()) {
        return None;
    }
    let is_stream = derivation.is_stream();
    let jumps =
        |op: &Op| op.step_is(|step| matches!(step.kind, Kind::Position(Position::Skip | Position::StepBy)));
    if is_stream
        && (!has_join && !above().any(jumps)
            || rest().any(|(_, op)| op.inputs.is_empty() || op.step_is(|step| step.block().is_some())))
    {
        return None;
    }
    let reading = if is_stream { Reading::Stream } else { Reading::Derived };
    let has_step_by = above().any(Op::is_strided);
    let writes = above().any(|op| op.writes || op.step_is(|step| step.kind == Kind::Inspect));
    let harmless =
        Some(Rc::new(Harmless { provisos: [Proviso::ReadsAhead(source)].into(), captures: Vec::new() }))
            .filter(|_| !is_stream);
    let derived =
        Op { writes, harmless, has_step_by, ..graph[source].beside(Primitive::Source(reading), Vec::new()) };
    let rest = rest().map(|(id, op)| (id, op.clone())).chain([(source, derived)]).collect();
    Some((Derived { source, derivation, shared, graph: graph.clone() }, rest))
}

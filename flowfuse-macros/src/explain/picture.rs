//! The dataflow graph for Mermaid and Graphviz: a box for each loop, and a rate on each edge.

use super::line;
use crate::graph::{NodeId, Primitive};
use crate::plan::Plan;

struct Cluster {
    title: String,
    /// Each node's id, its label, and whether it is a source or a sink.
    nodes: Vec<(String, String, bool)>,
    /// From, to and label.
    edges: Vec<(String, String, String)>,
}

fn clusters(plans: &[&Plan]) -> Vec<Cluster> {
    let loops = plans.iter().flat_map(|plan| plan.loops.iter().map(move |each| (plan, each)));
    let cluster = |(number, (plan, each)): (usize, (&&Plan, &crate::plan::Scheduled))| {
        let (graph, id) = (&each.pass.graph, |node: NodeId| format!("n{}_{}", number + 1, node.0));
        let nodes = graph.iter().map(|(node, op)| {
            let is_store = each.pass.stores.iter().any(|&(store, _)| store == node);
            let role = match op.primitive {
                _ if is_store => "buffer of ",
                Primitive::Select(_) => "select by ",
                Primitive::Pack { .. } if !op.origin.call.starts_with("pack") => "pack by ",
                _ => "",
            };
            let name = op
                .origin
                .name
                .as_ref()
                .map(|name| format!("{name} = "))
                .filter(|_| !is_store)
                .unwrap_or_default();
            (
                id(node),
                format!("{name}{role}{}", op.origin.call),
                matches!(op.primitive, Primitive::Source(_) | Primitive::Sink(_)),
            )
        });
        let edges = graph.iter().flat_map(|(to, op)| op.inputs.iter().map(move |&from| (from, to)));
        let edges = edges.map(|(from, to)| (id(from), id(to), plan.rated.name(graph[from].output())));
        Cluster { title: format!("loop {}", number + 1), nodes: nodes.collect(), edges: edges.collect() }
    };
    loops.enumerate().map(cluster).collect()
}

pub fn mermaid(plans: &[&Plan], summary: &str) -> String {
    let mut text = format!("flowchart TD\n  %% {summary}\n");
    for (number, Cluster { title, nodes, edges }) in clusters(plans).into_iter().enumerate() {
        line(&mut text, 1, format_args!("subgraph loop{}[\"{title}\"]", number + 1));
        for (id, label, is_end) in nodes {
            let label =
                label.replace('&', "#amp;").replace('"', "#quot;").replace('<', "#lt;").replace('>', "#gt;");
            let (open, close) = if is_end { ('[', ']') } else { ('(', ')') };
            line(&mut text, 2, format_args!("{id}{open}\"{label}\"{close}"));
        }
        edges
            .iter()
            .for_each(|(from, to, rate)| line(&mut text, 2, format_args!("{from} -->|\"{rate}\"| {to}")));
        line(&mut text, 1, format_args!("end"));
    }
    text
}

pub fn dot(plans: &[&Plan], summary: &str) -> String {
    let mut text = format!("digraph flow {{\n  label=\"{summary}\";\n");
    for (number, Cluster { title, nodes, edges }) in clusters(plans).into_iter().enumerate() {
        line(&mut text, 1, format_args!("subgraph cluster_{} {{\n    label=\"{title}\";", number + 1));
        for (id, label, is_end) in nodes {
            let (label, shape) =
                (label.replace('\\', "\\\\").replace('"', "\\\""), if is_end { "box" } else { "ellipse" });
            line(&mut text, 2, format_args!("{id} [label=\"{label}\", shape={shape}];"));
        }
        edges.iter().for_each(|(from, to, rate)| {
            line(&mut text, 2, format_args!("{from} -> {to} [label=\"{rate}\"];"))
        });
        line(&mut text, 1, format_args!("}}"));
    }
    text + "}\n"
}

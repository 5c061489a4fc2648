//! The text around the body of a kernel: its parameters, and how it is fed.

use itertools::Itertools;

use crate::program::{Kind, NodeId, Program, Source};

/// The line that makes the column of a parameter, and the series that stands for its source. `series` is the
/// source as a flow would have it, and `length` its length.
pub fn parameter(id: NodeId, source: Source, series: &str, length: &str) -> (String, String) {
    let elements = match source {
        Source::Slice(_) | Source::Vec(_) => format!("a{id}.iter().copied()"),
        Source::Refs(_) | Source::Rows(_) => format!("&a{id}"),
        Source::Bitmap => format!("(3..3 + {length}).map(|bit| a{id}[bit / 8] >> (bit % 8) & 1 == 1)"),
        Source::Repeat(_) => format!("std::iter::{series}"),
        Source::Lengths => format!("{}.to_vec()", &series["series(".len()..series.len() - 1]),
        _ => series["series(".len()..series.len() - 1].to_owned(),
    };
    let rows = if matches!(source, Source::Rows(_)) { ".chunks(3).last()" } else { "" };
    (format!("let c{id} = Vec::from_iter({elements});"), format!("p{id}{rows}"))
}

fn element(source: Source) -> String {
    match source {
        Source::Slice(scalar) | Source::Vec(scalar) | Source::Repeat(scalar) => scalar.type_name(),
        Source::Refs(scalar) | Source::Iter(scalar) | Source::Rows(scalar) => {
            format!("&{}", scalar.type_name())
        }
        Source::Bitmap => "bool".to_owned(),
        _ => "usize".to_owned(),
    }
}

/// What stands before the body and after it, up to the `let` of the `results`.
pub fn around(program: &Program, parameters: &[NodeId], results: &str) -> (String, String) {
    let declare = |&id: &NodeId| match program.nodes[id].kind {
        Kind::Source(source, _) => format!("p{id}: Series<{}>", element(source)),
        _ => unreachable!("a parameter is a source"),
    };
    let (head, first) = (parameters.iter().map(declare).join(", "), parameters[0]);
    let batch = parameters.iter().map(|id| format!("&c{id}[batch.clone()]")).join(", ");
    let batch = if parameters.len() > 1 { format!("({batch})") } else { batch };
    let (feed, finish) = match program.options.fallible {
        true => (format!("try_feed({batch}).unwrap()"), "try_finish().unwrap()"),
        false => (format!("feed({batch})"), "finish()"),
    };
    let (open, fed) = match program.merges() {
        false => {
            ("let mut kernel =", format!("for batch in t.batches(0..c{first}.len()) {{ kernel.{feed}; }}"))
        }
        true => (
            "let make = ||",
            format!(
                "let mut kernel = make();\n    for part in t.batches(0..c{first}.len()) {{\n        \
                 let mut later = make().starting_at(part.start);\n        \
                 for batch in t.batches(part) {{ later.{feed}; }}\n        kernel.merge(later);\n    }}"
            ),
        ),
    };
    (
        format!("{open} flowfuse::kernel!(|{head}| {{"),
        format!("}});\n    {fed}\n    let {results} = kernel.{finish};"),
    )
}

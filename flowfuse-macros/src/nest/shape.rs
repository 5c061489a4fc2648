//! The columns of one series in a strip.

use crate::graph::NodeId;

/// How an element is spread over columns: a zip stays apart, and is a tuple only in registers.
#[derive(Clone)]
pub enum Shape {
    /// A column with the element type of this node.
    Column(NodeId),
    /// As `Column`, but the elements are those of this source, which may already lie in a slice.
    Mirror {
        source: NodeId,
        typed_by: NodeId,
    },
    Tuple(Vec<Shape>),
    /// The flags of a selector, which are those of this source and may already be a bitmap.
    Flags {
        source: NodeId,
        typed_by: NodeId,
    },
    /// The options of this source, whose values may already lie in a slice, with a bitmap of those present.
    Valid {
        source: NodeId,
        typed_by: NodeId,
    },
    /// The numbers of this counter, of which only those that a mask keeps are written.
    Indices(NodeId),
    /// No column: it is computed from this counter of the stage.
    Counter(NodeId),
    /// Nothing looks at it.
    Unused,
}

impl Shape {
    /// Whether the runtime can take its columns as those of one series.
    pub fn can_be_sieved(&self) -> bool {
        match self {
            Shape::Tuple(parts) => (2..=4).contains(&parts.len()) && parts.iter().all(Shape::can_be_sieved),
            _ => true,
        }
    }

    /// Its parts that are one column each.
    pub fn leaves(&self) -> Vec<&Shape> {
        match self {
            Shape::Tuple(parts) => parts.iter().flat_map(Shape::leaves).collect(),
            Shape::Counter(_) | Shape::Unused => Vec::new(),
            leaf => vec![leaf],
        }
    }

    /// For each column, the node that gives its element type, and the source that it mirrors.
    pub fn columns(&self) -> Vec<(NodeId, Option<NodeId>)> {
        match self {
            Shape::Column(typed_by)
            | Shape::Indices(typed_by)
            | Shape::Flags { typed_by, .. }
            | Shape::Valid { typed_by, .. } => {
                vec![(*typed_by, None)]
            }
            Shape::Mirror { source, typed_by } => vec![(*typed_by, Some(*source))],
            Shape::Tuple(parts) => parts.iter().flat_map(Shape::columns).collect(),
            Shape::Counter(_) | Shape::Unused => Vec::new(),
        }
    }
}
